package webhook

import (
	"net/http"
	"strings"
	"testing"
)

// FuzzHosts holds that the host which a request would be sent to is on the list. It sends nothing.
func FuzzHosts(f *testing.F) {
	for _, address := range []string{
		"https://shop.example/x", "http://SHOP.example:80", "https://shop.example@other.example/", `https://other.example\@shop.example`,
		"https://other.example#shop.example", "http://[::1]:8443/", "https://shop.example.other.example",
	} {
		f.Add("shop.example, [::1]:8443", address)
	}
	f.Fuzz(func(t *testing.T, list, address string) {
		hosts, err := ParseHosts(list)
		if err != nil || hosts.Check(address) != nil {
			return
		}
		request, err := http.NewRequest(http.MethodPost, address, nil)
		if err != nil {
			t.Fatalf("%q is allowed, and cannot be called: %v", address, err)
		}
		name, port := strings.ToLower(request.URL.Hostname()), request.URL.Port()
		if port == "" {
			port = map[string]string{"http": "80", "https": "443"}[request.URL.Scheme]
		}
		for _, entry := range strings.Fields(strings.ToLower(strings.ReplaceAll(list, ",", " "))) {
			for _, host := range []string{name, "[" + name + "]"} {
				if entry == host || entry == host+":" || entry == host+":"+port {
					return
				}
			}
		}
		t.Fatalf("the list %q allows %q, which goes to %s on port %s", list, address, name, port)
	})
}
