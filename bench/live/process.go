package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"time"
)

// patience bounds the waits for a program to start or stop.
const patience = 30 * time.Second

// A process is a running program, with its output in a file.
type process struct {
	command *exec.Cmd
	logPath string
	exited  chan struct{}
}

func startProcess(logPath, program string, arguments ...string) (*process, error) {
	log, err := os.Create(logPath)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p := &process{exec.Command(program, arguments...), logPath, make(chan struct{})}
	p.command.Stdout, p.command.Stderr = log, log
	if err := p.command.Start(); err != nil {
		return nil, err
	}
	go func() { _ = p.command.Wait(); close(p.exited) }()
	return p, nil
}

// logged waits for a pattern in the output, and returns its groups.
func (p *process) logged(ctx context.Context, pattern string) ([]string, error) {
	wanted, deadline := regexp.MustCompile(pattern), time.After(patience)
	for {
		log, err := os.ReadFile(p.logPath)
		if groups := wanted.FindStringSubmatch(string(log)); groups != nil || err != nil {
			return groups, err
		}
		select {
		case <-time.After(5 * time.Millisecond):
			continue
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-p.exited:
		case <-deadline:
		}
		log, _ = os.ReadFile(p.logPath)
		return nil, fmt.Errorf("%s did not start: %s", p.command.Path, log)
	}
}

// stop ends the process, and returns the processor time that it used.
func (p *process) stop() time.Duration {
	_ = p.command.Process.Signal(syscall.SIGTERM) // fails only if it has exited
	select {
	case <-p.exited:
	case <-time.After(patience):
		_ = p.command.Process.Kill()
		<-p.exited
	}
	return p.command.ProcessState.UserTime() + p.command.ProcessState.SystemTime()
}

// peakMemory returns the largest resident size in bytes, or 0 except on Linux.
// The figure that wait gives would include this program's own.
func (p *process) peakMemory() int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	groups := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if groups == nil {
		return 0
	}
	kibibytes, _ := strconv.Atoi(string(groups[1]))
	return kibibytes << 10
}

// mosquittoConfig queues up to 2 GB for a subscriber. Only root heeds "user".
const mosquittoConfig = `listener %d 127.0.0.1
allow_anonymous true
user root
max_queued_messages 1000000
max_queued_bytes 2000000000
set_tcp_nodelay true
`

func startMosquitto(ctx context.Context, dir string) (p *process, url string, err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, "", err
	}
	address := listener.Addr().(*net.TCPAddr)
	_ = listener.Close() // it only chose the port
	config := filepath.Join(dir, "mosquitto.conf")
	if err := os.WriteFile(config, fmt.Appendf(nil, mosquittoConfig, address.Port), 0o600); err != nil {
		return nil, "", err
	}
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto" // Debian's, which is not on a user's path
	}
	if p, err = startProcess(filepath.Join(dir, "mosquitto.log"), program, "-c", config); err != nil {
		return nil, "", fmt.Errorf("%w; install Mosquitto", err)
	}
	if _, err := p.logged(ctx, `version \S+ running`); err != nil {
		p.stop()
		return nil, "", err
	}
	return p, "tcp://" + address.String(), nil
}
