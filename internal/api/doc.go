// Package api tests what a release promises: api.txt lists all that the module
// exports to its users, and testdata holds result folders that must stay readable.
package api
