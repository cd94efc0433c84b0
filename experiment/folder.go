package experiment

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sharkfin-net/sharkfin/internal/machine"
	"github.com/sharkfin-net/sharkfin/internal/sweepdir"
)

const (
	defaultParent = "results"
	// wholeFolder names the draft of a single run, whose lock also guards a sweep's
	// manifest and tables.
	wholeFolder = "sharkfin"
)

// folder is a result folder that this process has claimed.
type folder struct {
	dir   string
	made  []string // the folders made for it, outermost first
	draft *draft
}

// takenError says that a folder holds something that must not be overwritten.
type takenError string

func (e takenError) Error() string { return string(e) }

// claimFolder makes and locks the folder for a single run or, given a manifest,
// for a sweep. Without a dir, it takes the first default that will do.
func claimFolder(ctx context.Context, dir, name string, manifest *sweepdir.Manifest) (*folder, error) {
	isDefault, base := dir == "", filepath.Join(defaultParent, sweepdir.SafeName(name))
	if isDefault {
		dir = earlierFolder(base, manifest)
	}
	for number := 2; ; number++ {
		f, err := claim(ctx, filepath.Clean(dir), manifest)
		_, taken := errors.AsType[takenError](err)
		switch {
		case err == nil || isInterruption(ctx, err) || isDiskFull(err):
			return f, err
		case taken && isDefault:
			dir = fmt.Sprintf("%s-%d", base, number)
		case taken:
			return nil, badInput(dir, "%v; results are never overwritten, so remove it or choose another folder", err)
		default:
			return nil, badInput(dir, "results cannot be written there: %v", err)
		}
	}
}

// earlierFolder is the default folder in which the sweep was begun, or else base.
func earlierFolder(base string, manifest *sweepdir.Manifest) string {
	entries, _ := os.ReadDir(filepath.Dir(base)) // claiming it will report any trouble
	for _, entry := range entries {
		if dir := filepath.Join(filepath.Dir(base), entry.Name()); manifest != nil && strings.HasPrefix(dir, base) {
			suffix := strings.TrimPrefix(dir, base)
			numbered := suffix == "" || suffix[0] == '-' && strings.Trim(suffix[1:], "0123456789") == ""
			if found, err := sweepdir.ReadManifest(dir); numbered && err == nil && found.Hash == manifest.Hash {
				return dir
			}
		}
	}
	return base
}

func claim(ctx context.Context, dir string, manifest *sweepdir.Manifest) (_ *folder, err error) {
	// Look first, so as not to put even a lock among someone else's files.
	if _, err := inspect(dir, manifest); err != nil {
		return nil, err
	}
	f := &folder{dir: dir}
	defer func() {
		if err != nil {
			err = errors.Join(err, f.release())
		}
	}()
	if f.made, err = machine.MakeFolders(dir); err != nil {
		return nil, err
	}
	// Shards that start together hold the lock for a moment each, but a single run
	// holds it throughout, and has something in its draft.
	for f.draft, err = openDraft(dir, wholeFolder); errors.Is(err, errLocked); f.draft, err = openDraft(dir, wholeFolder) {
		if running, _ := os.ReadDir(draftDir(dir, wholeFolder)); manifest == nil || len(running) > 0 {
			return nil, takenError("another run is writing to it")
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
	if err != nil {
		return nil, err
	}
	resumed, err := inspect(dir, manifest)
	if err != nil || resumed || manifest == nil {
		return f, err
	}
	path := filepath.Join(dir, sweepdir.ManifestFile)
	if err := sweepdir.WriteJSON(path, manifest); err != nil {
		return nil, err
	}
	return f, giveToInvoker(path)
}

// inspect returns a takenError unless the folder is absent, empty but for
// leftovers, or made from the same manifest.
func inspect(dir string, manifest *sweepdir.Manifest) (resumed bool, err error) {
	if info, err := os.Stat(dir); err != nil {
		return false, nil // making it will say what is wrong, if anything is
	} else if !info.IsDir() {
		return false, takenError("is a file")
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return false, takenError("cannot be read")
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		return strings.HasPrefix(e.Name(), "."+wholeFolder+".") || strings.HasPrefix(e.Name(), "."+sweepdir.ManifestFile+".")
	})
	if len(entries) == 0 {
		return false, nil
	}
	switch found, err := sweepdir.ReadManifest(dir); {
	case errors.Is(err, os.ErrNotExist):
		return false, takenError("is not empty")
	case err != nil:
		return false, takenError(err.Error())
	case manifest == nil || found.Hash != manifest.Hash:
		return false, takenError("holds a sweep that was made from a different profile, or with different settings or input files")
	}
	return true, nil
}

// release unlocks the folder, and removes what was made for it if it stayed empty.
func (f *folder) release() (err error) {
	if f.draft != nil {
		err = f.draft.release()
	}
	for _, dir := range slices.Backward(f.made) {
		if os.Remove(dir) != nil {
			break // it holds something
		}
	}
	return err
}

// giveToInvoker hands a file, or a folder and all in it, to the user who ran sudo.
// Symbolic links are changed themselves, and never followed.
func giveToInvoker(path string) error {
	if _, sudo := machine.Invoker(); !sudo {
		return nil
	}
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer root.Close()
	name := filepath.Base(path)
	if info, err := root.Lstat(name); err != nil || !info.IsDir() {
		return machine.HandOver(name, root.Lchown)
	}
	return fs.WalkDir(root.FS(), name, func(name string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return machine.HandOver(name, root.Lchown)
	})
}
