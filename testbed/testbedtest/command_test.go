package testbedtest

import (
	"io"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACommandsPipesOutlastIt(t *testing.T) {
	t.Parallel()
	cmd := Dumbbell(t, Options{}).Client.Command("sh", "-c", "echo out; echo err >&2; sleep 600")
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	stderr, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = io.ReadFull(stderr, make([]byte, len("err\n")))
	require.NoError(t, err)

	cmd.Kill()
	text, err := io.ReadAll(stdout)
	require.NoError(t, err)
	assert.Equal(t, "out\n", string(text))
	assert.Error(t, cmd.Wait())
	assert.Error(t, stdout.Close(), "Wait has closed it")
}

func TestACommandFailsAsExecsWould(t *testing.T) {
	t.Parallel()
	host := Dumbbell(t, Options{}).Client
	assert.ErrorIs(t, host.Command("no-such-program").Start(), exec.ErrNotFound)

	_, err := host.Command("sh", "-c", "echo why >&2; exit 3").Output()
	var exited *exec.ExitError
	require.ErrorAs(t, err, &exited)
	assert.Equal(t, "why\n", string(exited.Stderr))

	cmd := host.Command("true")
	cmd.Stdout = io.Discard
	_, err = cmd.Output()
	assert.ErrorContains(t, err, "set already")
}

func TestACommandKeepsItsPeerInAnotherEnvironment(t *testing.T) {
	t.Parallel()
	n := Dumbbell(t, Options{})
	cmd := n.Client.Command("/bin/sh", "-c", "echo $OWN $PEER")
	cmd.Env = []string{"OWN=1"}
	output, err := cmd.Output()
	require.NoError(t, err)
	assert.Equal(t, "1 "+n.Server.Addr().String()+"\n", string(output))
}
