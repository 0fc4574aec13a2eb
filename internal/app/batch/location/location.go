package location

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Location is a file or a folder: a clean absolute path, or s3://BUCKET/KEY with no closing slash.
type Location string

const s3Scheme = "s3://"

const notUTF8 = "the name %q is not UTF-8, so a job cannot carry it; rename it"

var (
	urlScheme  = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+)://`)
	bucketName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{1,61}[A-Za-z0-9]$`)
)

// Parse reads what a user typed. A relative path is taken from the working folder.
func Parse(text string) (Location, error) {
	scheme := urlScheme.FindStringSubmatch(text)
	switch {
	case text == "":
		return "", errors.New("a location is empty; give a path or s3://BUCKET/PREFIX")
	case scheme == nil:
		absolute, err := filepath.Abs(text)
		if err != nil {
			return "", err
		}
		if !utf8.ValidString(absolute) {
			return "", fmt.Errorf(notUTF8, absolute)
		}
		return Location(absolute), nil
	case !strings.EqualFold(scheme[1], "s3"):
		return "", fmt.Errorf("%s locations are not read; give a path, or s3://BUCKET/PREFIX with the store's address in --s3-endpoint", scheme[0])
	}
	at := Location(s3Scheme + strings.TrimRight(text[len(s3Scheme):], "/"))
	if err := at.validate(); err != nil {
		return "", err
	}
	return at, nil
}

// validate refuses all but the form that Parse returns, since a location may come from a job.
func (l Location) validate() error {
	if !l.IsS3() {
		if !filepath.IsAbs(string(l)) || filepath.Clean(string(l)) != string(l) {
			return refuse("%q is not a plain absolute path; write it without . and ..", l)
		}
		return nil
	}
	hasPassword := strings.Contains(l.bucket(), ":") && strings.Contains(l.key(), "@") // a secret key may hold a slash
	if hasPassword || strings.Contains(l.bucket(), "@") {
		return refuse("an s3:// location must not hold credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	if !bucketName.MatchString(l.bucket()) {
		return refuse("%q is not the name of a bucket; write s3://BUCKET/PREFIX, and give the store's address with --s3-endpoint", l.bucket())
	}
	for part := range strings.SplitSeq(string(l[len(s3Scheme):]), "/") {
		hasOddCharacter := !utf8.ValidString(part) || strings.ContainsFunc(part, unicode.IsControl) || strings.Contains(part, `\`)
		if part == "" || part == "." || part == ".." || hasOddCharacter {
			return refuse("the key of %q cannot be a file's name; rename it without //, . and .., backslashes and control characters", l)
		}
	}
	return nil
}

// IsS3 reports whether the location is in an S3 store.
func (l Location) IsS3() bool { return strings.HasPrefix(string(l), s3Scheme) }

// Join returns a location within this one. The name has forward slashes, and is not cleaned.
func (l Location) Join(name string) Location {
	if l.IsS3() {
		return l + "/" + Location(name)
	}
	return Location(l.asPrefix() + filepath.FromSlash(name))
}

// Base returns the last element.
func (l Location) Base() string { return path.Base(filepath.ToSlash(string(l))) }

// Dir returns the folder that holds the location. That of a bucket or of / is itself.
func (l Location) Dir() Location {
	switch {
	case !l.IsS3():
		return Location(filepath.Dir(string(l)))
	case l.key() == "":
		return l
	}
	return l[:strings.LastIndexByte(string(l), '/')]
}

// Contains reports whether other is this location or lies within it, by their names alone.
func (l Location) Contains(other Location) bool {
	return l == other || strings.HasPrefix(string(other), l.asPrefix())
}

func (l Location) asPrefix() string {
	separator := string(filepath.Separator)
	if l.IsS3() {
		separator = "/"
	}
	return strings.TrimSuffix(string(l), separator) + separator
}

// nameOf returns the name of a location within this one, with forward slashes.
func (l Location) nameOf(within Location) string {
	return filepath.ToSlash(strings.TrimPrefix(string(within), l.asPrefix()))
}

func (l Location) bucket() string {
	bucket, _, _ := strings.Cut(string(l[len(s3Scheme):]), "/")
	return bucket
}

func (l Location) key() string {
	_, key, _ := strings.Cut(string(l[len(s3Scheme):]), "/")
	return key
}
