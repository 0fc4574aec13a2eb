package location

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"github.com/minio/minio-go/v7"
)

// explain gives an error of the store its cause and remedy.
func (c *connection) explain(at Location, err error) error {
	if err == nil {
		return nil
	}
	store := c.EndpointURL().String()
	if response, answered := errors.AsType[minio.ErrorResponse](err); answered {
		return c.explainAnswer(at, store, response)
	}
	request, sent := errors.AsType[*url.Error](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case errors.Is(err, context.Canceled):
		return err
	case untrusted && sent:
		return refuse("%s: the certificate of %s is not trusted (%w); give its authority with --s3-ca, and use the name that it was issued for", at, store, request.Err)
	case strings.Contains(err.Error(), "HTTP response to HTTPS"), strings.Contains(err.Error(), "does not look like a TLS"):
		return refuse("%s: %s does not speak TLS; begin --s3-endpoint with http://", at, store)
	case sent:
		return fmt.Errorf("%s: the store at %s cannot be reached (%w); check that it runs, and --s3-endpoint", at, store, request.Err)
	}
	return fmt.Errorf("%s: %w", at, err)
}

func (c *connection) explainAnswer(at Location, store string, answer minio.ErrorResponse) error {
	switch answer.Code {
	case "NoSuchKey":
		return fmt.Errorf("%s: %w; check its name", at, os.ErrNotExist)
	case "NoSuchBucket":
		return refuse("%s has no bucket %q; create it, or check its name and --s3-endpoint", store, at.bucket())
	case "InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken":
		return refuse("%s: %s refuses the keys (%s); correct AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN, or the credentials file", at, store, answer.Code)
	case "AccessDenied":
		if c.anonymous {
			return refuse("%s: %s denies access without keys; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE", at, store)
		}
		return refuse("%s: %s denies access; check the keys, and let them list and read the bucket, and write and delete under --out", at, store)
	case "AuthorizationHeaderMalformed", "PermanentRedirect", "InvalidRegion":
		return refuse("%s: the bucket is in another region (%s); set --s3-region %s", at, answer.Code, cmp.Or(answer.Region, "to it"))
	case "RequestTimeTooSkewed":
		return refuse("%s: this machine's clock is too far from that of %s; set it", at, store)
	case "PreconditionFailed":
		return fmt.Errorf("%s changed while it was read; run the batch again once it is uploaded", at)
	}
	return fmt.Errorf("%s: %s answers %d %.60q, %.200q; see its log, and check that --s3-endpoint is its S3 port", at, store, answer.StatusCode, answer.Code, answer.Message)
}
