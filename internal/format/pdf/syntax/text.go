package syntax

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

// The characters of PDFDocEncoding (D.3) that are not those of Latin-1, from 0x18 and from 0x80.
var (
	accents     = []rune("˘ˇˆ˙˝˛˚˜")
	punctuation = []rune("•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\ufffd€")
)

// Text returns a text string (7.9.2.2) in UTF-8.
func (v *View) Text(o Object) string {
	raw := v.String(o).Bytes
	v.file.Spend(len(raw) / 16)
	if text, isUTF8 := strings.CutPrefix(raw, "\xef\xbb\xbf"); isUTF8 {
		return strings.ToValidUTF8(text, "\ufffd")
	}
	isBigEndian := strings.HasPrefix(raw, "\xfe\xff")
	if isBigEndian || strings.HasPrefix(raw, "\xff\xfe") {
		var units []uint16
		for i := 2; i+1 < len(raw); i += 2 {
			if isBigEndian {
				units = append(units, uint16(raw[i])<<8|uint16(raw[i+1]))
			} else {
				units = append(units, uint16(raw[i+1])<<8|uint16(raw[i]))
			}
		}
		return string(utf16.Decode(units))
	}
	var text strings.Builder
	for _, c := range []byte(raw) {
		switch {
		case 0x18 <= c && c <= 0x1f:
			text.WriteRune(accents[c-0x18])
		case 0x80 <= c && c <= 0xa0:
			text.WriteRune(punctuation[c-0x80])
		default:
			text.WriteRune(rune(c))
		}
	}
	return text.String()
}

var datePattern = regexp.MustCompile(`^(?:D:)?(\d{4}(?:\d\d){0,5})(?:([-+Z])(?:(\d\d)'?(?:(\d\d)'?)?)?)?$`)

// Date returns a date (7.9.4) in UTC, or the zero time. One with no zone is taken to be in UTC.
func (v *View) Date(o Object) time.Time {
	parts := datePattern.FindStringSubmatch(strings.TrimSpace(v.Text(o)))
	if parts == nil {
		return time.Time{}
	}
	const defaults = "00000101000000"
	date, err := time.Parse("20060102150405", parts[1]+defaults[len(parts[1]):])
	hours, _ := strconv.Atoi(parts[3]) // What is absent is 0.
	minutes, _ := strconv.Atoi(parts[4])
	zone := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	switch {
	case err != nil || hours > 23 || minutes > 59 || date.Year() < 2 || date.Year() > 9998:
		return time.Time{}
	case parts[2] == "+":
		return date.Add(-zone)
	case parts[2] == "-":
		return date.Add(zone)
	}
	return date
}
