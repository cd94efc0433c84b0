package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sharkfin-net/sharkfin/measure"
	"github.com/sharkfin-net/sharkfin/units"
)

func sharkfinCommand(args ...string) *exec.Cmd {
	return exec.Command(filepath.Join(filepath.Dir(must(os.Executable())), "sharkfin"), args...)
}

// dumbbell is a profile with one link, named link, and one group, named flows.
func dumbbell(warmup, duration time.Duration, link, flows string) string {
	return fmt.Sprintf("{warmup: %v, duration: %v, links: {link: {%s}}, flows: {flows: {%s}}}", warmup, duration, link, flows)
}

// run is one run of the sharkfin command, watched from outside.
type run struct {
	*measure.Summary
	// cores is the CPU that it used in the middle of its measured time, and resident
	// the peak memory until then. Both include its helper process, if it has one.
	cores    float64
	resident units.Bytes
}

func (r run) link() *measure.Link { return r.Links["link"] }

// wallMbps is what the link carried per second of the wall clock.
func (r run) wallMbps() float64 { return *r.link().ThroughputMbps * (1 - *r.Fidelity.HeldShare) }

// microsecondsPerPacket is the CPU time for each packet that crossed the link.
func (r run) microsecondsPerPacket() float64 {
	return r.cores * 1e6 / (float64(*r.link().Departures) / *r.MeasuredS * (1 - *r.Fidelity.HeldShare))
}

// runProfile runs sharkfin, under a wrapper such as nice if one is given.
func runProfile(profile string, wrapper ...string) (r run) {
	dir := must(os.MkdirTemp("", "sharkfin-bench-"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "bench.yaml")
	check(os.WriteFile(path, []byte(profile), 0o600))
	var planned measure.Summary
	check(json.Unmarshal(must(sharkfinCommand("check", path, "--json").Output()), &planned))

	var output, messages bytes.Buffer
	cmd := sharkfinCommand("run", path, "--json", "-o", filepath.Join(dir, "result"))
	if len(wrapper) > 0 {
		cmd = exec.Command(wrapper[0], append(wrapper[1:], cmd.Args...)...)
	}
	cmd.Stdout, cmd.Stderr = &output, &messages
	check(cmd.Start())
	// The margins leave out setting up, and drawing the report.
	const margin = 400 * time.Millisecond
	time.Sleep(time.Duration(planned.WarmupS*1e9) + margin)
	began := time.Now()
	before, _ := usage(cmd.Process.Pid)
	time.Sleep(time.Duration(planned.DurationS*1e9) - 3*margin/2)
	after, resident := usage(cmd.Process.Pid)
	r.cores, r.resident = (after-before).Seconds()/time.Since(began).Seconds(), resident
	if err := cmd.Wait(); err != nil {
		check(fmt.Errorf("%s: %w\n%s", profile, err, &messages))
	}
	check(json.Unmarshal(output.Bytes(), &r.Summary))
	return r
}

// usage is the CPU time and the peak memory of a process and its children.
func usage(pid int) (cpu time.Duration, resident units.Bytes) {
	var reading unix.Timespec
	check(unix.ClockGettime(int32(^pid<<3|2), &reading)) // as clock_getcpuclockid(3) makes it
	cpu = time.Duration(reading.Nano())
	_, after, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))), "VmHWM:")
	resident = units.Bytes(must(strconv.Atoi(strings.Fields(after)[0]))) * 1024
	for _, list := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))) {
		children, _ := os.ReadFile(list) // a thread may have ended
		for _, child := range strings.Fields(string(children)) {
			childCPU, childResident := usage(must(strconv.Atoi(child)))
			cpu, resident = cpu+childCPU, resident+childResident
		}
	}
	return cpu, resident
}

// withBusyLoops runs work beside processes that never sleep.
func withBusyLoops(count int, work func()) {
	for range count {
		loop := exec.Command(must(os.Executable()))
		loop.Env = append(os.Environ(), roleVariable+"=busy")
		loop.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
		check(loop.Start())
		defer func() {
			check(loop.Process.Kill())
			_ = loop.Wait() // it reports the kill
		}()
	}
	work()
}
