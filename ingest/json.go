package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
)

// nonFinite matches a JSON string, or a token that Python and others write for
// a number that JSON cannot hold.
var nonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?(?:NaN|Infinity)`)

// unmarshalLeniently reads NaN and Infinity as null. A receiver with no fix
// yields them, and that must not cost the line.
func unmarshalLeniently[T frameHeader | Sensor](text []byte, into *T) error {
	err := json.Unmarshal(text, into)
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = json.Unmarshal(nonFinite.ReplaceAllFunc(text, func(token []byte) []byte {
			if token[0] == '"' {
				return token
			}
			return []byte("null")
		}), into)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if wrong.Field == "" {
			return errors.New("it must be a JSON object")
		}
		return fmt.Errorf("%s must be of type %s, not %.40s", wrong.Field, wrong.Type, wrong.Value)
	}
	return err
}
