package gethgate

import (
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"txgate/geth/gate"
)

// APIs adds debug_accountTransactionQuota. Attach registers it.
func (g *Guard) APIs() []rpc.API {
	return []rpc.API{{Namespace: "debug", Service: &debugAPI{g.gate}}}
}

// AccountQuota is RSKj's shape: the balance as of the account's last decision, not refilled.
type AccountQuota struct {
	TimestampMs         int64   `json:"timestamp"`
	AvailableVirtualGas float64 `json:"availableVirtualGas"`
}

type debugAPI struct {
	gate *gate.Gate
}

// AccountTransactionQuota returns null for an account that is not tracked.
func (api *debugAPI) AccountTransactionQuota(address common.Address) (*AccountQuota, error) {
	quota, err := api.gate.Quota(address)
	if err != nil || !quota.Tracked {
		return nil, err
	}
	return &AccountQuota{quota.StoredAt.UnixMilli(), quota.StoredBalance}, nil
}
