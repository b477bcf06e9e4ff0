//go:build !linux && !darwin

package nightly

import "errors"

func exchange(_, _ string) error { return errors.ErrUnsupported }
