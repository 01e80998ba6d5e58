// Package deploy has no code. Its tests check the Helm chart and the files in this folder against the binary.
package deploy
