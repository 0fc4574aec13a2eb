package location

import (
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/swath/swath/internal/testkit/testenv"
)

func survivesAnInterruptedUpload(t *testing.T, s site) {
	s.publish(t, "a", tree{"summary.json": "1", "first.json": "1"}, "1")
	output := s.stage(t, "a", tree{"summary.json": "2", "second.json": "2"})
	lost := &record{Complete: true, Files: map[string]int64{"summary.json": 1, "second.json": 1, "lost.json": 1}}
	wantError(t, output.staging.publish(t.Context(), lost), "lost.json")
	if _, done, err := s.Result(t.Context(), s.root.Join("a")); done || err != nil {
		t.Fatalf("half a result is done: %v, %v", done, err)
	}
	s.publish(t, "a", tree{"summary.json": "3"}, "3")
	s.wantResult(t, "a", tree{"summary.json": "3"}, "3")
}

func givesUpOnASilentStore(t *testing.T, s site, server *testenv.S3Server) {
	link := testenv.NewProxy(t, server.Port)
	link.Stall()
	options := S3Options{Endpoint: strings.Replace(link.URL, "tcp", "http", 1), silence: 20 * time.Millisecond}
	_, err := must(New(options, nil))(t).Open(t.Context(), s.root.Join("a.csv"))
	if wantError(t, err, "cannot be reached", "i/o timeout"); IsPermanent(err) {
		t.Errorf("%v is permanent", err)
	}
}

// withoutKeys hides whatever keys the tester has.
func withoutKeys(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	for _, name := range strings.Fields("ACCESS_KEY_ID ACCESS_KEY SECRET_ACCESS_KEY SECRET_KEY PROFILE SHARED_CREDENTIALS_FILE CONFIG_FILE CA_BUNDLE") {
		t.Setenv("AWS_"+name, "")
	}
}

func explainsErrors(t *testing.T, s site, server *testenv.S3Server) {
	s.put(t, tree{"a.csv": "1"})
	inspect := func(options S3Options, at Location) error {
		_, err := must(New(options, nil))(t).Inspect(t.Context(), at)
		if err != nil && strings.Contains(err.Error(), "hush") {
			t.Errorf("a secret is in %v", err)
		}
		return err
	}
	at := s.root.Join("a.csv")
	input := must(s.Inspect(t.Context(), at))(t)
	s.put(t, tree{"a.csv": "2"})
	_, err := s.Fetch(t.Context(), input, t.TempDir())
	wantError(t, err, "changed while")

	wantError(t, inspect(S3Options{}, "s3://absent/a.csv"), `no bucket "absent"`)
	wantError(t, inspect(S3Options{Endpoint: strings.TrimPrefix(server.Endpoint, "http://")}, at), "begin --s3-endpoint with http://")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "hush")
	wantError(t, inspect(S3Options{}, at), "refuses the keys", "AWS_SECRET_ACCESS_KEY")
	withoutKeys(t)
	wantError(t, inspect(S3Options{}, at), "without keys")

	file := filepath.Join(t.TempDir(), "credentials")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", file)
	t.Setenv("AWS_PROFILE", "survey")
	check(t, os.WriteFile(file, []byte("[survey]\nhush\n"), 0o600))
	wantError(t, inspect(S3Options{}, at), `profile "survey"`)
	check(t, os.WriteFile(file, fmt.Appendf(nil, "[survey]\naws_access_key_id = %s\naws_secret_access_key = %s\n", testenv.S3AccessKey, testenv.S3SecretKey), 0o600))
	check(t, inspect(S3Options{}, at))
}

// SeaweedFS cannot hold odd keys, so a small server lists some, behind a private authority.
func TestOddKeysAndPrivateAuthority(t *testing.T) {
	withoutKeys(t)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<ListBucketResult>")
		for _, key := range []string{"in/", "in/a.bil", "in/../b.bil", "in//c.bil", `in/..\d.bil`, "in2/e.bil"} {
			_, _ = fmt.Fprintf(w, "<Contents><Key>%s</Key><Size>1</Size></Contents>", key)
		}
		_, _ = io.WriteString(w, "</ListBucketResult>")
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	options := S3Options{Endpoint: server.URL, Region: "here"}
	_, err := must(New(options, nil))(t).Find(t.Context(), []Location{"s3://survey/in"}, nil)
	wantError(t, err, "not trusted", "--s3-ca")

	options.CA = filepath.Join(t.TempDir(), "ca.pem")
	check(t, os.WriteFile(options.CA, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	found := must(must(New(options, nil))(t).Find(t.Context(), []Location{"s3://survey/in"}, nil))(t)
	if len(found.Flights) != 1 || found.Flights[0].Name != "a" || len(found.PassedOver) != 3 {
		t.Errorf("found %+v", found)
	}
}

func TestSecretsAreRefusedAndNotRepeated(t *testing.T) {
	_, endpointErr := New(S3Options{Endpoint: "http://me:hush@127.0.0.1:1"}, nil)
	_, locationErr := Parse("s3://me:hu/sh@survey/a")
	_, urlErr := Parse("https://me:hush@127.0.0.1/a")
	for _, err := range []error{endpointErr, locationErr, urlErr} {
		if err == nil || strings.Contains(err.Error(), ":hu") {
			t.Errorf("got %v", err)
		}
	}
}
