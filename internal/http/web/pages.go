// Package web holds the pages of judges and organisers. They are static files
// that call the HTTP API, and need no build step.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed static
var static embed.FS

// policy allows the pages' own files and the API, and images from anywhere,
// since items name them. Trusted Types make any use of a string as markup an error.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data: http: https:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// mediaTypes does not depend on the system's table, which on Windows may call a module plain text.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

// endingRoute tells the judge's page that its server is about to go.
const endingRoute = "GET /judge/ending"

// Pages serves the jobs page at /, the New job page at /new, and the pages of judgeRoutes.
func Pages() http.Handler {
	routes := judgeRoutes()
	routes.Handle("GET /{$}", file("static/jobs.html"))
	routes.Handle("GET /new", file("static/new.html"))
	// This server outlives its jobs, so it has no ending to wait for.
	routes.HandleFunc(endingRoute, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	return routes
}

// judgeRoutes serves the judge's page at /judge, the result at /result, and every page's files.
func judgeRoutes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.Handle("GET /judge", file("static/judge.html"))
	routes.Handle("GET /result", file("static/result.html"))
	_ = fs.WalkDir(static, "static/assets", func(name string, entry fs.DirEntry, _ error) error { // Embedded files cannot fail.
		if !entry.IsDir() {
			routes.Handle("GET "+strings.TrimPrefix(name, "static"), file(name))
		}
		return nil
	})
	return routes
}

// file has browsers check their copy each time, so that an upgrade never mixes old modules with new.
func file(name string) http.HandlerFunc {
	content, _ := static.ReadFile(name)
	tag := fmt.Sprintf(`"%.12x"`, sha256.Sum256(content))
	return func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Type", mediaTypes[path.Ext(name)])
		header.Set("Content-Security-Policy", policy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", tag)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}
}
