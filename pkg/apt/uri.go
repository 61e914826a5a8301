package apt

import (
	"regexp"
	"strings"

	"pkg-order/internal/util/prose"
)

// A uri is the address of a repository, without user and password. net/url
// refuses some that apt takes, such as "cdrom:[Debian 12]/".
type uri struct {
	scheme, host, port string
	path               string // with a slash at both ends
	hadLogin           bool
}

var uriSyntax = regexp.MustCompile(`^([A-Za-z][\w+.-]*):(?://)?` + // the scheme
	`([^/]*@)?` + // the login
	`(?:\[([^\]]*)\]|([^/:]*))` + // the host, in brackets or bare
	`(:\d+)?(/.*)?$`) // the port and the path

func parseURI(text string) (u uri, ok bool) {
	match := uriSyntax.FindStringSubmatch(text)
	if match == nil {
		return uri{}, false
	}
	scheme, login, host, port, path := match[1], match[2], match[3]+match[4], match[5], match[6]
	// After "//" comes a host. If that failed to match, the path may hold a password.
	if strings.HasPrefix(path, "//") && text == scheme+":"+path {
		return uri{}, false
	}
	path = strings.TrimSuffix(path, "/") + "/"
	return uri{scheme: scheme, host: host, port: port, path: path, hadLogin: login != ""}, true
}

func (u uri) String() string {
	switch {
	case u.host == "":
		return u.scheme + ":" + u.path
	case strings.ContainsAny(u.host, "/:"):
		return u.scheme + "://[" + u.host + "]" + u.port + u.path
	}
	return u.scheme + "://" + u.host + u.port + u.path
}

// listName returns the name under which apt keeps a file of the repository.
func (u uri) listName(file string) string {
	return strings.ReplaceAll(escape(u.host+u.port+u.path+file, `\|{}[]<>"^~_=!@#$^&*`), "/", "_")
}

// escape writes special bytes, and all that are unsafe in any URI, as %xx.
func escape(text, special string) string { return prose.PercentEscape(text, "%"+special) }
