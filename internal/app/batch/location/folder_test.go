package location

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

func TestLinksDoNotLeadOutOfRoots(t *testing.T) {
	s := folderSite(t)
	s.put(t, tree{"in/a.hdr": cubeHeader, "in/b.hdr": cubeHeader, "in/b.bil": samples, "private/a.bil": samples, "out/keep": "", "out2/keep": ""})
	for link, target := range map[string]string{
		"in/a.bil": "private/a.bil", "in/away": "private", "in/loop": "in", "mount": "in",
		"out/away": "private", "out/nothing": "private/new", "out2/" + stagingFolder: "private",
	} {
		check(t, os.Symlink(string(s.root.Join(target)), string(s.root.Join(link))))
	}
	worker := must(New(S3Options{}, &Roots{Read: []Location{s.root.Join("mount")}, Write: []Location{s.root.Join("out"), s.root.Join("out2")}}))(t)
	must(worker.Inspect(t.Context(), s.root.Join("in/b.hdr")))(t)
	for _, name := range []string{"in/a.hdr", "in/away/a.bil", "in"} {
		if _, err := worker.Inspect(t.Context(), s.root.Join(name)); !errors.Is(err, ErrOutsideRoots) {
			t.Errorf("reading %s gives %v", name, err)
		}
	}
	for _, name := range []string{"out/away", "out/away/a", "out/nothing/a", "out2/a", "out"} {
		if _, err := worker.Stage(t.Context(), s.root.Join(name), ""); err == nil {
			t.Errorf("%s may be written", name)
		}
	}
	if entries := must(os.ReadDir(string(s.root.Join("private"))))(t); len(entries) != 1 {
		t.Errorf("outside the roots there are now %v", entries)
	}
}

func TestALargeFileGoesByItsTime(t *testing.T) {
	s := folderSite(t)
	s.put(t, tree{"a.bil": ""})
	at := s.root.Join("a.bil")
	check(t, os.Truncate(string(at), maxHashedBytes+1))
	before := must(s.Inspect(t.Context(), at))(t)
	check(t, os.Chtimes(string(at), time.Time{}, time.Unix(1e9, 0)))
	if must(s.Inspect(t.Context(), at))(t).Fingerprint == before.Fingerprint {
		t.Error("the fingerprint has not changed")
	}
}

func TestAWorkerMayDieAtAnyStep(t *testing.T) {
	for steps, note := range []string{"1", "1", "2"} {
		s := folderSite(t)
		s.publish(t, "a", tree{"summary.json": "1"}, "1")
		s.put(t, tree{"a/notes.txt": "mine"})
		living := s.stage(t, "b", tree{"summary.json": "b"})
		dead := s.stage(t, "a", tree{"summary.json": "2", RecordName: `{"complete": true, "files": {"summary.json": 1}, "job": 2}`}).staging.(*folderStaging)
		for _, rename := range [][2]string{{string(dead.at), filepath.Join(dead.work, oldName)}, {dead.dir(), string(dead.at)}}[:steps] {
			check(t, os.Rename(rename[0], rename[1]))
		}
		check(t, dead.lock.Close())

		check(t, s.Tidy(t.Context(), s.root))
		s.wantResult(t, "a", tree{"summary.json": note, "notes.txt": "mine"}, note)
		check(t, living.Publish(t.Context(), []byte("1")))
		living.Discard()
		if _, err := os.Stat(string(s.root.Join(stagingFolder))); err == nil {
			t.Errorf("after %d steps, the staging folder is left", steps)
		}
	}
}

func TestAWorkerTakenForDeadPublishesNothing(t *testing.T) {
	s := folderSite(t)
	slow := s.stage(t, "a", tree{"abundances.bil": "slow"})
	check(t, slow.staging.(*folderStaging).lock.Close()) // as where locks are not shared
	s.publish(t, "a", tree{"summary.json": "1"}, "1")
	check(t, os.MkdirAll(slow.Dir, 0o777))
	check(t, os.WriteFile(filepath.Join(slow.Dir, "summary.json"), []byte("slow"), 0o666))
	wantError(t, slow.Publish(t.Context(), []byte("2")), "taken over")
	s.wantResult(t, "a", tree{"summary.json": "1"}, "1")
}

func TestTwoWorkersLeaveOneWholeResult(t *testing.T) {
	s := folderSite(t)
	s.put(t, tree{"a/notes.txt": "mine"})
	for round := range 10 {
		var group errgroup.Group
		var outputs []*Output
		for worker := range 2 {
			note := strconv.Itoa(2*round + worker)
			outputs = append(outputs, s.stage(t, "a", tree{"summary.json": note, "maps/colour.tif": note}))
		}
		for worker, output := range outputs {
			group.Go(func() error {
				defer output.Discard()
				return output.Publish(t.Context(), []byte(strconv.Itoa(2*round+worker)))
			})
		}
		check(t, group.Wait())
		winner := s.content(t, "a")["summary.json"]
		s.wantResult(t, "a", tree{"summary.json": winner, "maps/colour.tif": winner, "notes.txt": "mine"}, winner)
	}
}
