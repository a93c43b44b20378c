// Package gate loads libtxgate.so and calls it through cgo. It knows nothing of go-ethereum.
// include/txgate/txgate.h is the contract.
package gate

/*
#cgo CFLAGS: -I${SRCDIR}/../../../include
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "library.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"log/slog"
	"os"
	"runtime/cgo"
	"sync"
	"unsafe"
)

// Options may all be left empty, for the default config in memory.
type Options struct {
	// Library is the path of libtxgate.so. It defaults to $TXGATE_LIBRARY, then the installed one.
	Library    string
	ConfigFile string
	// ConfigText is TOML that is laid over the file.
	ConfigText string
	StateDir   string
	// Log is called from any goroutine. It must not call the gate.
	Log func(level slog.Level, message string)
}

// Error is a fault of the library. A refused transaction is a Verdict instead.
type Error struct {
	// Code is one of the TXGATE_ERROR values of txgate.h.
	Code    int
	Message string
}

func (e *Error) Error() string { return "txgate: " + e.Message }

// ErrClosed is what every method returns after Close.
var ErrClosed = errors.New("txgate: the gate is closed")

// Gate is safe for concurrent use, Close included.
type Gate struct {
	library *C.go_library
	log     cgo.Handle
	mu      sync.RWMutex
	handle  *C.txgate_gate
}

// Open loads the library and opens a gate.
func Open(options Options) (*Gate, error) {
	var owned []*C.char
	defer func() {
		for _, text := range owned {
			C.free(unsafe.Pointer(text))
		}
	}()
	cString := func(text string) *C.char {
		owned = append(owned, C.CString(text))
		return owned[len(owned)-1]
	}

	library := new(C.go_library)
	path := cmp.Or(options.Library, os.Getenv("TXGATE_LIBRARY"), "libtxgate.so.1")
	if err := errorOf(C.go_load(cString(path), library)); err != nil {
		return nil, err
	}
	log := cgo.NewHandle(options.Log)
	given := C.txgate_options{
		struct_size: C.sizeof_txgate_options,
		abi_version: C.TXGATE_ABI_VERSION,
		config_file: cString(options.ConfigFile),
		config_text: cString(options.ConfigText),
		state_dir:   cString(options.StateDir),
	}
	var handle *C.txgate_gate
	var logHandle C.uintptr_t
	if options.Log != nil {
		logHandle = C.uintptr_t(log)
	}
	if err := errorOf(C.go_open_logging(library, given, logHandle, &handle)); err != nil {
		log.Delete()
		return nil, err
	}
	return &Gate{library: library, log: log, handle: handle}, nil
}

// Close writes the state and frees the gate. A second call does nothing.
func (g *Gate) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.handle == nil {
		return nil
	}
	err := errorOf(C.go_close(g.library, g.handle))
	g.handle = nil
	g.log.Delete()
	return err
}

// Reload reads the config file again. On an error the old config stays.
func (g *Gate) Reload() error {
	return g.call(func() C.go_result { return C.go_reload(g.library, g.handle, nil) })
}

// call runs a function that uses g.handle, unless the gate is closed.
func (g *Gate) call(function func() C.go_result) error {
	g.mu.RLock()
	defer g.mu.RUnlock()
	if g.handle == nil {
		return ErrClosed
	}
	return errorOf(function())
}

// readText calls a function that fills a buffer, again if the buffer was too small.
func (g *Gate) readText(write func(buffer *C.char, capacity C.size_t, length *C.size_t) C.go_result) (string, error) {
	for length := C.size_t(0); ; {
		buffer := make([]byte, length+256)
		err := g.call(func() C.go_result {
			return write((*C.char)(unsafe.Pointer(&buffer[0])), C.size_t(len(buffer)), &length)
		})
		if err == nil {
			return string(buffer[:length]), nil
		}
		if fault := (*Error)(nil); !errors.As(err, &fault) || fault.Code != C.TXGATE_ERROR_BUFFER_TOO_SMALL {
			return "", err
		}
	}
}

func errorOf(result C.go_result) error {
	if result.status == C.TXGATE_OK {
		return nil
	}
	defer C.free(unsafe.Pointer(result.message))
	return &Error{Code: int(result.status), Message: C.GoString(result.message)}
}

//export txgateLog
func txgateLog(handle C.uintptr_t, level C.int32_t, message *C.char) {
	levels := [...]slog.Level{slog.LevelDebug, slog.LevelInfo, slog.LevelWarn, slog.LevelError}
	log := cgo.Handle(handle).Value().(func(slog.Level, string))
	log(levels[min(int(level), len(levels)-1)], C.GoString(message))
}
