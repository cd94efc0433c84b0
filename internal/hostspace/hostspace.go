// Package hostspace lets fabric make a testbed.Host, without testbed exporting a way to.
package hostspace

import (
	"net/netip"
	"os/exec"
)

// Namespace is what the maker of a network namespace provides for it to be a Host.
type Namespace struct {
	Addr, Addr6 netip.Addr
	HasIPv6     bool // Addr6 has been given to an interface
	// Enter locks the calling goroutine to its thread, and moves that into the
	// namespace until leave is called, which may happen more than once.
	Enter func() (leave func(), err error)
	// Command prepares a program as Host.Command and Cmd describe it, with its
	// environment and PID namespace. The host starts it from within the namespace.
	Command func(name string, args ...string) *exec.Cmd
}

// NewHost returns the *testbed.Host of a namespace. Package testbed sets it, and
// imports this one, so the type cannot be named here.
var NewHost func(Namespace) any
