package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/listload"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/internal/web"
)

// A storeCall is one call of a command below trust.
type storeCall struct {
	signers      []string
	from, format string
	allowPrivate bool
}

func newTrustCommand() *cobra.Command {
	c := &storeCall{}
	parent := &cobra.Command{
		Use:   "trust",
		Short: "Keep the EU's trusted lists for --trust-eu",
		Long: `Keep the EU's trusted lists in a store, which --trust-eu trusts. The store is the folder that
PNGDSIG_TRUST_DIR names, or else pngdsig/trust in the user's cache folder.`,
		Example: "  pngdsig trust update\n  pngdsig verify --trust-eu --online deed.pdf.p7m",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return needs("the command update, status or export", justOne)(cmd, args)
		},
	}
	parent.PersistentFlags().StringArrayVar(&c.signers, "trusted-list-signer", nil, "signers of the list of lists at `PATH`, beside those built in (repeatable)")
	update := &cobra.Command{
		Use:   "update",
		Short: "Fetch the list of lists and each national list into the store",
		Long: `Fetch what has changed of the EU's list of lists and of each national list. The store stays as it was
unless the list of lists verifies. A bad national list is left out, and no list is replaced by an earlier issue.`,
		Example: "  pngdsig trust update\n  pngdsig trust update --from eu-lists.zip",
		Args:    cobra.NoArgs,
		RunE:    c.update,
	}
	update.Flags().StringVar(&c.from, "from", listload.Address, "a folder or a pack of lists, or where the list of lists is: `PATH-or-URL`")
	update.Flags().BoolVar(&c.allowPrivate, "allow-private-network", false, "let the URLs in the list of lists reach loopback, private and link-local addresses")
	status := &cobra.Command{
		Use: "status", Short: "Verify the store, and say what it holds", Example: "  pngdsig trust status --format json", Args: cobra.NoArgs, RunE: c.status,
	}
	status.Flags().StringVar(&c.format, "format", "text", "text or json: the `FORMAT`")
	export := &cobra.Command{
		Use: "export FILE.zip", Short: "Write the store's signed lists as a pack, for a machine with no network",
		Example: "  pngdsig trust export eu-lists.zip", Args: needs("one file to write", justOne), RunE: c.export,
	}
	parent.AddCommand(update, status, export)
	return parent
}

func (c *storeCall) update(cmd *cobra.Command, _ []string) (err error) {
	if c.from == "" {
		return errors.New("--from needs a folder, a pack or a URL")
	}
	update := listload.Update{From: c.from}
	update.Folder, err = liststore.DefaultFolder()
	if err != nil {
		return err
	}
	update.Signers, err = listload.ReadSigners(c.signers)
	if err != nil {
		return err
	}
	update.Client, err = online.NewClient(online.Config{Web: web.Config{AllowPrivate: c.allowPrivate}})
	if err != nil {
		return err
	}
	update.Progress = func(change listload.Change) {
		fmt.Fprintf(cmd.ErrOrStderr(), "%2d/%d %s\n", change.Done, change.Total, plaintext.Line(describeChange(change)))
	}
	if err := update.Run(cmd.Context()); err != nil {
		return fmt.Errorf("the store is as it was: %w", err)
	}
	store, lists, err := c.load(cmd.Context())
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line(newStoreStatus(store, lists).summary()))
	return err
}

func describeChange(change listload.Change) string {
	if change.List == nil {
		return fmt.Sprintf("%s: left out: %s", change.Territory, change.Note)
	}
	state := "kept"
	if change.IsNew {
		state = "new"
	}
	return strings.TrimSuffix(fmt.Sprintf("%s: %s: %s", change.List, state, change.Note), ": ")
}

// load verifies the store as --trust-eu does.
func (c *storeCall) load(ctx context.Context) (*liststore.Store, listload.Result, error) {
	config := listload.Config{Time: time.Now()}
	folder, err := liststore.DefaultFolder()
	if err == nil {
		config.Signers, err = listload.ReadSigners(c.signers)
	}
	if err == nil {
		config.Store, err = liststore.Open(folder)
	}
	if err != nil {
		return nil, listload.Result{}, err
	}
	lists, err := listload.Load(ctx, config)
	return config.Store, lists, err
}

// A storeStatus is what trust status prints.
type storeStatus struct {
	Folder  string       `json:"folder"`
	Updated time.Time    `json:"updated,omitzero"`
	Lists   []storedList `json:"lists"`
	Missing []string     `json:"missing"` // territories
	Notes   []string     `json:"notes"`   // why each is missing, or in doubt
}

type storedList struct {
	Territory  string     `json:"territory"`
	Number     int        `json:"number"`
	Issued     time.Time  `json:"issued"`
	NextUpdate *time.Time `json:"next_update"` // null for a closed list
	Services   int        `json:"services"`
}

func newStoreStatus(store *liststore.Store, lists listload.Result) storeStatus {
	status := storeStatus{Folder: store.Folder, Updated: store.Updated, Lists: []storedList{}, Missing: []string{}, Notes: []string{}}
	for _, loaded := range lists.Lists {
		list := loaded.List
		if list == nil {
			status.Missing = append(status.Missing, loaded.Territory)
			status.Notes = append(status.Notes, msg.English.Sentence(msg.Of(loaded.Problem)))
			continue
		}
		if loaded.Superseded {
			continue
		}
		entry := storedList{Territory: list.Territory, Number: list.Sequence, Issued: list.Issued, Services: len(list.Services)}
		if !list.NextUpdate.IsZero() {
			entry.NextUpdate = &list.NextUpdate
		}
		status.Lists = append(status.Lists, entry)
		if !loaded.Warning.IsZero() {
			status.Notes = append(status.Notes, msg.English.Sentence(loaded.Warning))
		}
	}
	slices.Sort(status.Missing)
	return status
}

func (s storeStatus) summary() string {
	return fmt.Sprintf("The store in %s holds %d lists, and was updated on %s UTC. Missing: %s.",
		s.Folder, len(s.Lists), s.Updated.Format("2006-01-02 15:04"), cmp.Or(strings.Join(s.Missing, ", "), "none"))
}

func (s storeStatus) writeText(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "list\tnumber\tissued\tnext update\tservices")
	for _, list := range s.Lists {
		next := "closed"
		if list.NextUpdate != nil {
			next = list.NextUpdate.Format(time.DateOnly)
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%d\n", plaintext.Line(list.Territory), list.Number, list.Issued.Format(time.DateOnly), next, list.Services)
	}
	fmt.Fprintln(table)
	for _, line := range append(s.Notes, s.summary()) {
		fmt.Fprintln(table, plaintext.Line(line))
	}
	return table.Flush()
}

func (c *storeCall) status(cmd *cobra.Command, _ []string) error {
	format := strings.ToLower(c.format)
	if format != "text" && format != "json" {
		return fmt.Errorf("--format: %q is neither text nor json", c.format)
	}
	store, lists, err := c.load(cmd.Context())
	if err != nil {
		return err
	}
	status := newStoreStatus(store, lists)
	if format == "text" {
		return status.writeText(cmd.OutOrStdout())
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(status)
}

func (c *storeCall) export(cmd *cobra.Command, args []string) error {
	path := args[0]
	if !strings.EqualFold(filepath.Ext(path), ".zip") {
		return fmt.Errorf("%s: the name of a pack must end in .zip", path)
	}
	store, lists, err := c.load(cmd.Context())
	if err != nil {
		return err
	}
	packed, err := listload.Pack(store, lists)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(path, packed); err != nil {
		return err
	}
	status := newStoreStatus(store, lists)
	_, err = fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line(fmt.Sprintf("%s holds %d lists. Missing: %s.", path, len(status.Lists), cmp.Or(strings.Join(status.Missing, ", "), "none"))))
	return err
}
