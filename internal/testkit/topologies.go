package testkit

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Sentinel starts a Sentinel that watches a master by the name main, with further lines of configuration.
func Sentinel(t testing.TB, master string, lines ...string) RedisServer {
	t.Helper()
	address := FreeAddress(t)
	config := fmt.Sprintf("bind 127.0.0.1\nport %s\ndir %q\nsentinel monitor main 127.0.0.1 %s 1\n%s\n",
		Port(address), t.TempDir(), Port(master), strings.Join(lines, "\n"))
	process := Start(t, exec.Command(Program(t, "redis-server"), File(t, config), "--sentinel"))
	Eventually(t, "Sentinel", func() bool { return process.Exited() || process.Said("+monitor") })
	if process.Exited() {
		t.Fatal("Sentinel did not start")
	}
	return RedisServer{process, address}
}

// NATSCluster starts three servers in this process, with further configuration. They have no leader yet.
func NATSCluster(t testing.TB, config string) (nodes []*server.Server) {
	t.Helper()
	routes := []string{FreeAddress(t), FreeAddress(t), FreeAddress(t)}
	for i, route := range routes {
		options, err := server.ProcessConfigFile(File(t, fmt.Sprintf("server_name: n%d\ncluster {name: test, listen: %q, routes: [%s]}\n%s",
			i, route, `"nats://`+strings.Join(routes, `", "nats://`)+`"`, config)))
		Must(t, err)
		nodes = append(nodes, NATSServer(t, *options))
	}
	return nodes
}

// Certificate writes a self-signed certificate for 127.0.0.1 that can be a server's, a client's and their authority.
func Certificate(t testing.TB) (certFile, keyFile string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
		KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	template.Subject.CommonName = rand.Text()
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	Must(t, err)
	return File(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}))),
		File(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
}

// File writes a temporary file, and returns its path.
func File(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
