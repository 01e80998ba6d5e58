package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/skip2/go-qrcode"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/http/web"
)

// webUndoTime is how long the last answer on the page can be undone.
var webUndoTime = 10 * time.Second

// resultTime is how long the open pages then have to fetch the result.
const resultTime = 3 * time.Second

// peopleOnTheWeb serves the judge's page, under the link that the same command had before, if it can.
func (a *app) peopleOnTheWeb(job listedJob, journalPath string) rankrun.People {
	path := a.linkPath(job, journalPath)
	kept, err := web.OpenBoothLink(path, time.Now())
	if err != nil {
		a.say("%v; the link is a new one", err)
	}
	return rankrun.People{UndoTime: webUndoTime, LastingName: kept.Name, Attend: func(ctx context.Context, session rankrun.Session) error {
		listener, err := a.listenForPeople(kept.Port)
		if err != nil {
			return fmt.Errorf("RANQ_LISTEN: %w", err)
		}
		address, _ := listener.Addr().(*net.TCPAddr)
		if kept.Port != 0 && kept.Port != address.Port {
			a.say("The link's port was %d, and is now %d.", kept.Port, address.Port)
		}
		kept.Port = address.Port
		if err := kept.Save(path); err != nil {
			a.say("%v; the link will change at the next start", err)
		}
		return web.Booth{
			Client: session.Backend.Client, Dispatcher: session.Backend.Dispatcher, Oracle: session.Oracle, Jobs: session.Jobs, Link: kept,
			Logger: a.noticeLogger(a.stderr), Announce: func(page string) { a.announceLink(address, page) }, ResultTime: resultTime,
		}.Serve(ctx, listener)
	}}
}

// linkPath names the file, beside the journal, that keeps the link for one list and criterion. It is empty if there is no journal.
func (a *app) linkPath(job listedJob, journalPath string) string {
	if journalPath == os.DevNull {
		return ""
	}
	sum := sha256.New()
	source, err := filepath.Abs(job.list.Name())
	_, statErr := os.Stat(source)
	_, _ = fmt.Fprintf(sum, "%q %q", source, job.spec.Criterion)
	// Standard input is known only by its items. On shared servers a job for earlier items may still be asking.
	if err != nil || statErr != nil || a.config.Shared() {
		for _, item := range job.list.Items {
			_, _ = fmt.Fprintf(sum, " %q %q", item.ID, item.Text)
		}
	}
	return fmt.Sprintf("%s.%.4x.link", journalPath, sum.Sum(nil))
}

// listenForPeople keeps to a port that RANQ_LISTEN names. Otherwise it tries the link's earlier port, the default, and
// then a free one. Any address will do without RANQ_TOKEN, since the page's link is needed to get in.
func (a *app) listenForPeople(earlierPort int) (listener net.Listener, err error) {
	host, port, err := net.SplitHostPort(a.config.Listen)
	if err != nil {
		return nil, err
	}
	chosen := port != "0" && slices.ContainsFunc(a.environment, func(variable string) bool {
		address, found := strings.CutPrefix(variable, "RANQ_LISTEN=")
		return found && address != ""
	})
	ports := []string{port}
	if !chosen {
		ports = append(ports, "0")
	}
	if !chosen && earlierPort != 0 {
		ports = slices.Insert(ports, 0, strconv.Itoa(earlierPort))
	}
	for _, port := range ports {
		if listener, err = net.Listen("tcp", net.JoinHostPort(host, port)); err == nil {
			break
		}
	}
	return listener, err
}

// announceLink adds a QR code at a terminal, if a phone could reach the address.
func (a *app) announceLink(address *net.TCPAddr, page string) {
	a.say("Open this link to judge; several people may use it at once. Ctrl-C stops, and keeps the answers.\n\n  %s%s\n", api.URL(address.String()), page)
	if address.IP.IsLoopback() {
		return
	}
	outside := *address
	if address.IP.IsUnspecified() {
		outside.IP = networkAddress()
		if outside.IP == nil {
			a.say("On another device, put this machine's name or address in place of 127.0.0.1.")
			return
		}
		a.say("On another device:\n\n  %s%s\n", api.URL(outside.String()), page)
	}
	if code, err := qrcode.New(api.URL(outside.String())+page, qrcode.Low); err == nil && isTerminal(a.stderr) {
		for line := range strings.Lines(code.ToSmallString(false)) {
			// White on black, whatever the terminal's own colours, since a scanner may not read an inverted code.
			_, _ = fmt.Fprintf(a.stderr, "  \x1b[97;40m%s\x1b[0m\n", strings.TrimSuffix(line, "\n"))
		}
	}
}

// networkAddress returns this machine's first IPv4 address on a network that is up, or nil.
func networkAddress() net.IP {
	interfaces, _ := net.Interfaces()
	for _, candidate := range interfaces {
		addresses, _ := candidate.Addrs()
		for _, address := range addresses {
			if network, ok := address.(*net.IPNet); ok && candidate.Flags&net.FlagRunning != 0 && network.IP.To4() != nil && network.IP.IsGlobalUnicast() {
				return network.IP
			}
		}
	}
	return nil
}
