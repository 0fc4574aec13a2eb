package broker

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sync/errgroup"
)

func TestCallsSideBySideGetTheirOwnAnswers(t *testing.T) {
	b, err := Start(Options{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	var group errgroup.Group
	for _, stream := range []string{sessionStream, "$MQTT_msgs", "$MQTT_rmsgs"} {
		group.Go(func() error {
			for range 100 {
				var reply server.JSApiStreamInfoResponse
				if err := call(b, "$JS.API.STREAM.INFO."+stream, server.JSApiStreamInfoRequest{}, &reply); err != nil {
					return err
				}
				if reply.Config.Name != stream {
					t.Errorf("a call about %s was told of %s", stream, reply.Config.Name)
					break
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
}

func TestResettingAConsumerThatHasJustGoneIsNoFault(t *testing.T) {
	b, err := Start(Options{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	if err := b.resetConsumer(backlogStream, "gone"); err != nil {
		t.Error(err)
	}
}
