// Command devnode runs a gated go-ethereum node on a throw-away chain.
package main

import (
	"os"

	"txgate/geth/internal/devnode"
)

func main() {
	os.Exit(devnode.Main(os.Args[1:]))
}
