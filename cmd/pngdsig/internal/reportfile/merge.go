package reportfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

func (set *Set) merge(parts []part, doubledPaths []msg.Text) {
	set.Summary = total(parts)
	for _, p := range parts {
		set.Skips.Join(p.skips)
	}
	set.Head = parts[0].head
	added := unfinishedNotes(parts)
	found := slices.Concat(added, shardNotes(parts))
	// One report alone keeps its head, which names its shard already.
	if len(parts) > 1 {
		found = slices.Concat(found, differences(parts), doubledPaths)
		added = found
		set.Head = mergeHeads(parts)
	}
	earlierGaps := slices.DeleteFunc(notesOf(set.Head), func(n note) bool { return !n.isGap() })
	for _, finding := range append(mapped(found, noteOf), earlierGaps...) {
		set.Findings = append(set.Findings, finding.sentence)
		set.Incomplete = set.Incomplete || finding.isGap()
	}
	if len(added) > 0 {
		setNotes(&set.Head, append(mapped(added, noteOf), notesOf(set.Head)...))
	}
}

func total(parts []part) (sum verify.Summary) {
	for _, p := range parts {
		sum.Passed += p.summary.Passed
		sum.Dated += p.summary.Dated
		sum.Failed += p.summary.Failed
		sum.Indeterminate += p.summary.Indeterminate
		sum.Unsigned += p.summary.Unsigned
		sum.Error += p.summary.Error
		sum.Skipped += p.summary.Skipped
	}
	return sum
}

func unfinishedNotes(parts []part) []msg.Text {
	var unfinished []msg.Text
	for _, p := range parts {
		if !p.finished {
			unfinished = append(unfinished, msg.MergeWholeResults(p.name, p.summary.Total()))
		}
	}
	if len(unfinished) == 0 {
		return nil
	}
	return []msg.Text{msg.MergeIncomplete(msg.MergeUnfinished(some(unfinished, len(unfinished))))}
}

// shardNotes names the shards that are missing or doubled.
func shardNotes(parts []part) (notes []msg.Text) {
	splits := map[int]map[int]int{} // how often each shard of each split was given
	for _, p := range parts {
		if p.head.Shard == "" {
			continue
		}
		first, second, _ := strings.Cut(p.head.Shard, "/")
		index, errIndex := strconv.Atoi(first)
		count, errCount := strconv.Atoi(second)
		if errIndex != nil || errCount != nil || index < 1 || index > count {
			notes = append(notes, msg.MergeIncomplete(msg.MergeNoShard(p.name, clipped(p.head.Shard, 40))))
			continue
		}
		if splits[count] == nil {
			splits[count] = map[int]int{}
		}
		splits[count][index]++
	}
	for _, count := range slices.Sorted(maps.Keys(splits)) {
		notes = append(notes, splitNotes(count, splits[count])...)
	}
	if len(splits) > 1 {
		notes = append(notes, msg.MergeOtherSplits)
	}
	return notes
}

func splitNotes(count int, given map[int]int) (notes []msg.Text) {
	shard := func(index int) msg.Text { return msg.Verbatim(fmt.Sprintf("%d/%d", index, count)) }
	var missing []msg.Text
	for index := 1; index <= count && len(missing) < few; index++ {
		if given[index] == 0 {
			missing = append(missing, shard(index))
		}
	}
	if len(missing) > 0 {
		notes = append(notes, msg.MergeIncomplete(msg.MergeLacksShards(some(missing, count-len(given)))))
	}
	doubled := slices.DeleteFunc(slices.Sorted(maps.Keys(given)), func(index int) bool { return given[index] == 1 })
	if len(doubled) > 0 {
		notes = append(notes, msg.MergeDoubledShards(some(mapped(doubled, shard), len(doubled))))
	}
	return notes
}

// mergeHeads never states of the whole what holds for only a part.
func mergeHeads(parts []part) verify.Head {
	head := parts[0].head
	head.Replay = replayOfWhole(head)
	head.Shard = ""
	var anchors []verify.Anchor
	var lists []verify.TrustedList
	var notes []note
	var roots []verify.Root
	for _, p := range parts {
		h := p.head
		anchors = append(anchors, h.TrustAnchors...)
		roots = append(roots, h.Roots...)
		lists = append(lists, h.TrustedLists...)
		notes = append(notes, notesOf(h)...)
		head.TimeAssumed = head.TimeAssumed || h.TimeAssumed
		head.Online = head.Online || h.Online
		if h.ValidationTime.Before(head.ValidationTime) {
			head.ValidationTime = h.ValidationTime
		}
		if replayOfWhole(h) != head.Replay {
			head.Replay = ""
		}
	}
	head.TrustAnchors = distinct(anchors, anchorKey)
	head.TrustedLists = distinct(lists, listKey)
	setNotes(&head, distinct(notes, func(n note) string { return n.sentence }))
	if len(policyAspect.variants(parts)) > 1 {
		head.Policy = verify.PolicyID{Name: "mixed"}
	}
	head.Roots = distinct(roots, func(root verify.Root) string { return fmt.Sprint(root) })
	if slices.ContainsFunc(parts, func(p part) bool { return len(p.head.Roots) == 0 }) {
		head.Roots = nil // They would leave out the files of that part.
	}
	if len(baselineAspect.variants(parts)) > 1 {
		head.Baseline = nil
	}
	if len(signersAspect.variants(parts)) > 1 {
		head.ExpectedSigners = []string{}
	}
	return head
}

func replayOfWhole(h verify.Head) string {
	if h.Shard == "" {
		return h.Replay
	}
	return strings.Replace(h.Replay, " --shard "+h.Shard, "", 1)
}

func distinct[T any](items []T, key func(T) string) []T {
	kept := []T{}
	seen := map[string]bool{}
	for _, item := range items {
		if !seen[key(item)] {
			kept = append(kept, item)
			seen[key(item)] = true
		}
	}
	return kept
}
