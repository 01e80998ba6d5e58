package testkit

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Place is the address at which a server listens, or nil while it is down.
type Place = atomic.Pointer[string]

// At returns the Place of a server that stays where it is.
func At(address string) *Place {
	var place Place
	place.Store(&address)
	return &place
}

// Proxy stands between one process and a server, and can hold, drop or cut their traffic.
type Proxy struct {
	Address string
	// Deaf and Dumb drop what the server and the client send. Cut the connections afterwards.
	Deaf, Dumb atomic.Bool
	// Traffic holds everything up while it is locked.
	Traffic sync.RWMutex
	// Received counts the bytes that the server has sent.
	Received atomic.Int64

	server *Place
	trap   atomic.Pointer[Trap]
	conns  sync.Map
}

// Trap holds the next request that has its bait, until Release.
type Trap struct {
	// Caught is closed once it holds one.
	Caught chan struct{}
	bait   []byte
	pass   chan bool
}

// Release passes the request on, or drops it and the rest of its connection's.
func (t *Trap) Release(pass bool) { t.pass <- pass }

// NewProxy listens on a free loopback port until the test ends.
func NewProxy(t testing.TB, server *Place) *Proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	p := &Proxy{Address: listener.Addr().String(), server: server}
	t.Cleanup(func() { _ = listener.Close(); p.Cut() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go p.serve(client)
		}
	}()
	return p
}

func (p *Proxy) serve(client net.Conn) {
	defer func() { _ = client.Close() }()
	address := p.server.Load()
	if address == nil {
		return
	}
	server, err := net.Dial("tcp", *address)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	p.conns.Store(client, nil)
	defer p.conns.Delete(client)
	go func() {
		p.copy(client, server, p.passReply)
		_ = client.Close()
	}()
	p.copy(server, client, p.passRequest)
}

// copy drops all that follows the first data refused, since no real network leaves a gap.
func (p *Proxy) copy(to, from net.Conn, passes func([]byte) bool) {
	buffer := make([]byte, 32<<10)
	for whole := true; ; {
		count, err := from.Read(buffer)
		if err != nil {
			return
		}
		whole = whole && passes(buffer[:count])
		if whole {
			p.Traffic.RLock()
			_, _ = to.Write(buffer[:count]) // The other direction's read fails too.
			p.Traffic.RUnlock()
		}
	}
}

func (p *Proxy) passReply(data []byte) bool {
	p.Received.Add(int64(len(data)))
	return !p.Deaf.Load()
}

func (p *Proxy) passRequest(data []byte) bool {
	set := p.trap.Load()
	if set == nil || !bytes.Contains(data, set.bait) {
		return !p.Dumb.Load()
	}
	first := p.trap.CompareAndSwap(set, nil)
	if !first {
		return !p.Dumb.Load()
	}
	close(set.Caught)
	return <-set.pass
}

// Trap sets a trap, in place of any other.
func (p *Proxy) Trap(bait string) *Trap {
	set := &Trap{make(chan struct{}), []byte(bait), make(chan bool, 1)}
	p.trap.Store(set)
	return set
}

// Catch sets a trap, waits until it holds a request, and returns its Release.
func (p *Proxy) Catch(t testing.TB, bait string) (release func(pass bool)) {
	set := p.Trap(bait)
	select {
	case <-set.Caught:
	case <-Context(t).Done():
		t.Fatalf("no request had %s", bait)
	}
	return set.Release
}

// Cut breaks every connection, and lets new ones pass.
func (p *Proxy) Cut() {
	p.Deaf.Store(false)
	p.Dumb.Store(false)
	for key := range p.conns.Range {
		if conn, ok := key.(net.Conn); ok {
			_ = conn.Close()
		}
	}
}
