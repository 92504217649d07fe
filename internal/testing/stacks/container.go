package stacks

import (
	"slices"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A containerSeal is a kind of entry in META-INF (ETSI EN 319 162-1, 4.3.3.2).
type containerSeal struct {
	stem, extension string
	over            func(m *maker, data []byte) []byte
}

func (m *maker) containerSeal() containerSeal {
	signature := containerSeal{stem: "signature", extension: ".p7s", over: func(m *maker, data []byte) []byte { return m.sign(data).Encode() }}
	return pick(m.World, signature, signature, signature, containerSeal{stem: "timestamp", extension: ".tst", over: (*maker).token})
}

func (m *maker) entry(data []byte) tp.Member {
	return tp.Member{Name: "x" + m.toHold.extension, Data: data}
}

// manifested returns a manifest of the entries, and a signature or a token over it.
func (m *maker) manifested(number string, entries ...tp.Member) []tp.Member {
	seal := m.containerSeal()
	name := "META-INF/" + seal.stem + number + seal.extension
	manifest := tp.ASiCManifest(name, entries...)
	return []tp.Member{{Name: "META-INF/ASiCManifest" + number + ".xml", Data: manifest}, {Name: name, Data: seal.over(m, manifest)}}
}

func simpleContainer(m *maker) []byte {
	data := m.sealed()
	seal := m.containerSeal()
	sealEntry := tp.Member{Name: "META-INF/" + seal.stem + seal.extension, Data: seal.over(m, data)}
	if m.oneIn(6) {
		sealEntry = tp.Member{Name: "META-INF/evidencerecord.ers", Data: m.record(data).Encode()}
	}
	return m.zip("application/vnd.etsi.asic-s+zip", 3, m.entry(m.held()), sealEntry)
}

func extendedContainer(m *maker) []byte {
	seals := m.manifested("001", m.entry(m.sealed()))
	return m.zip("application/vnd.etsi.asic-e+zip", 3, m.entry(m.held()), seals...)
}

func plainZIP(m *maker) []byte { return m.zip("", 1, m.entry(m.held())) }

// zip encodes a container. One time in n a stranger adds an entry, and may sign or stamp it.
func (m *maker) zip(mediaType string, n int, content tp.Member, seals ...tp.Member) []byte {
	members := append(seals, content)
	if data := m.extra(n, "another entry"); data != nil {
		added := tp.Member{Data: data, Name: pick(m.World,
			"y.png", "y.png", "y.png", "y.png", "y.png", "y.png", "y.p7m", content.Name, "y/", "META-INF/y.png", "META-INF/manifest.xml", "META-INF/signature9.p7s", "mimetype")}
		m.steps = append(m.steps, "named "+added.Name)
		members = append(members, added)
		if mediaType != "" && m.oneIn(2) {
			members = append(members, m.manifested("002", pick(m.World, []tp.Member{added}, []tp.Member{added, content})...)...)
		}
	}
	members = shuffled(m, members...)
	if mediaType != "" && !slices.ContainsFunc(members, func(entry tp.Member) bool { return entry.Name == "mimetype" }) {
		members = slices.Insert(members, 0, tp.Member{Name: "mimetype", Data: []byte(mediaType)})
	}
	const longestComment = 1<<16 - 1
	comment := m.extra(16, "comment")
	return tp.ZIP(string(comment[:min(len(comment), longestComment)]), members...)
}
