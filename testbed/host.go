package testbed

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"sync"
	"syscall"

	"github.com/sharkfin-net/sharkfin/internal/hostspace"
)

// Host is one network namespace. Its sockets are ordinary ones, and may be used
// from any goroutine.
type Host struct {
	namespace hostspace.Namespace

	mu       sync.Mutex
	commands map[*Cmd]struct{}
}

func init() {
	hostspace.NewHost = func(namespace hostspace.Namespace) any { return &Host{namespace: namespace} }
}

// inside runs work in the namespace. Goroutines that it starts are outside.
func (h *Host) inside(work func() error) error {
	leave, err := h.namespace.Enter()
	if err != nil {
		return err
	}
	defer leave()
	return work()
}

// Addr is the host's IPv4 address.
func (h *Host) Addr() netip.Addr { return h.namespace.Addr }

// Addr6 is the host's IPv6 address. It has none, and ok is false, if the MTU is
// below 1280 or the kernel lacks IPv6.
func (h *Host) Addr6() (addr netip.Addr, ok bool) { return h.namespace.Addr6, h.namespace.HasIPv6 }

// DialContext connects from this host, like net.Dialer's. The address must be
// numeric or "localhost": there is no resolver in the network.
func (h *Host) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	return h.DialWith(ctx, net.Dialer{}, network, address)
}

// DialWith is DialContext with the given dialer's settings.
func (h *Host) DialWith(ctx context.Context, dialer net.Dialer, network, address string) (net.Conn, error) {
	address, err := numeric(network, address)
	if err != nil {
		return nil, &net.OpError{Op: "dial", Net: network, Err: err}
	}
	leave, err := h.namespace.Enter()
	if err != nil {
		return nil, &net.OpError{Op: "dial", Net: network, Err: err}
	}
	defer leave()

	// Only making the socket needs the namespace. Leaving it right after spares a
	// thread for each connection in progress. Should the dialer then try again, it
	// would do so from the machine's own namespace, which must never happen.
	control, controlContext, made := dialer.Control, dialer.ControlContext, false
	dialer.ControlContext = func(ctx context.Context, network, address string, socket syscall.RawConn) error {
		if made {
			return errors.New("the host has no free port")
		}
		made = true
		leave()
		switch {
		case controlContext != nil:
			return controlContext(ctx, network, address, socket)
		case control != nil:
			return control(network, address, socket)
		}
		return nil
	}
	dialer.SetMultipathTCP(false)
	return dialer.DialContext(ctx, network, address)
}

// Listen listens on this host, like net.Listen. With no host in the address, it
// listens on Addr, so that the listener's own address can be dialled.
func (h *Host) Listen(network, address string) (net.Listener, error) {
	return h.ListenWith(net.ListenConfig{}, network, address)
}

// ListenWith is Listen with the given settings.
func (h *Host) ListenWith(config net.ListenConfig, network, address string) (net.Listener, error) {
	config.SetMultipathTCP(false)
	return listenOn(h, network, address, config.Listen)
}

// ListenPacket is to net.ListenPacket what Listen is to net.Listen.
func (h *Host) ListenPacket(network, address string) (net.PacketConn, error) {
	return listenOn(h, network, address, new(net.ListenConfig).ListenPacket)
}

func listenOn[Socket any](h *Host, network, address string, listen func(context.Context, string, string) (Socket, error)) (socket Socket, err error) {
	if host, port, err := net.SplitHostPort(address); err == nil && host == "" {
		own := h.Addr()
		if wantsIPv6(network) {
			own, _ = h.Addr6()
		}
		address = net.JoinHostPort(own.String(), port)
	}
	if address, err = numeric(network, address); err != nil {
		return socket, &net.OpError{Op: "listen", Net: network, Err: err}
	}
	err = h.inside(func() error {
		socket, err = listen(context.Background(), network, address)
		return err
	})
	return socket, err
}

func wantsIPv6(network string) bool { return network == "tcp6" || network == "udp6" }

// numeric refuses an address that would need a lookup, since that would go out
// through the machine's own network.
func numeric(network, address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return "", err
	}
	if host == "localhost" || host == "" {
		if host = "127.0.0.1"; wantsIPv6(network) {
			host = "::1"
		}
	}
	_, addrErr := netip.ParseAddr(host)
	if _, portErr := strconv.ParseUint(port, 10, 16); addrErr != nil || portErr != nil {
		return "", fmt.Errorf("%q is not a numeric address and port, and the testbed has no resolver; use the other host's Addr", address)
	}
	return net.JoinHostPort(host, port), nil
}
