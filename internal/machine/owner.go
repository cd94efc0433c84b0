package machine

import (
	"errors"
	"os"
	"path/filepath"
)

// MakeFolders is os.MkdirAll, but hands over what it makes, and lists it, outermost first.
func MakeFolders(dir string) (made []string, err error) {
	if _, err := os.Stat(dir); err == nil {
		return nil, nil
	}
	if parent := filepath.Dir(dir); parent != dir {
		if made, err = MakeFolders(parent); err != nil {
			return made, err
		}
	}
	if err := os.Mkdir(dir, 0o777); errors.Is(err, os.ErrExist) {
		return made, nil // another process was quicker
	} else if err != nil {
		return made, err
	}
	return append(made, dir), HandOver(dir, os.Lchown)
}

// HandOver gives a file to the user who ran sudo, if there is one.
func HandOver(name string, lchown func(name string, uid, gid int) error) error {
	user, sudo := Invoker()
	if !sudo {
		return nil
	}
	// Where root may not change owners, as on FAT or a squashed NFS mount, the
	// files are not root's to begin with.
	if err := lchown(name, user.UID, user.GID); !errors.Is(err, os.ErrPermission) {
		return err
	}
	return nil
}
