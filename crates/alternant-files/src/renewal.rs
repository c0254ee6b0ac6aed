//! Writing a damaged recovery file afresh, once `repair` has restored the files.

use crate::Options;
use crate::catalog::{Catalog, members_of};
use crate::data::hash_file;
use crate::error::{Result, refused};
use crate::inspection::Inspection;
use crate::names::Names;
use crate::replacement::Replacement;
use crate::set::{Fingerprint, SetRecord};
use crate::store::Store;
use crate::writer::{Source, Writer};

/// Encodes each set whose part is damaged from its files, and copies the others. If such a set has a file that was
/// left as it is, it only warns, since the parity that is left may be the last means to restore that file.
pub(crate) fn renew(
    inspection: &Inspection,
    store: Store,
    is_part_damaged: &[bool],
    options: &Options,
) -> Result<()> {
    let Inspection { site, catalog, .. } = inspection;
    let is_left = |position: usize| {
        inspection
            .flaw_of(position)
            .is_some_and(|flaw| !inspection.is_chosen[position] || flaw.is_kept(options))
    };
    let mut damaged = catalog.sets.iter().zip(is_part_damaged).filter(|pair| *pair.1);
    if inspection.is_partial || damaged.any(|(set, _)| set.files().any(|file| is_left(file.0))) {
        let message =
            "it is still damaged; a repair of all files mends it, after an update if there are edits to keep";
        site.disk().warn(&site.recovery.path, message.into());
        return Ok(());
    }

    let mut sets = Vec::new();
    let mut sources = Vec::new();
    for (set, &is_damaged) in catalog.sets.iter().zip(is_part_damaged) {
        sources.push(if is_damaged { Source::Fresh } else { Source::Part(set.part) });
        sets.push(if is_damaged && set.has_remnants() {
            let members = members_of(&catalog.entries, set.files().map(|file| file.0));
            SetRecord::new(members, catalog.settings.share, &site.root.path)?
        } else {
            set.clone()
        });
    }
    let fingerprints: Vec<Fingerprint> = sets.iter().map(|set| set.fingerprint).collect();
    let renewed = Catalog { entries: catalog.entries.clone(), sets, settings: catalog.settings.clone() };
    let mut listing = site.list(&site.excludes(&catalog.settings.excludes)?)?;
    let nodes = Names::find(&mut listing, &catalog.entries, &inspection.site.recovery.path)?.nodes;
    let writer = Writer::whole(renewed, &sources, &site.root.path, options)?;
    let mut replacement = Replacement::new(&site.recovery, writer)?;
    replacement.encode(&listing, &nodes, options)?;

    // A set with the checksums that it had was encoded from the right bytes. Any other needs its hashes to show that.
    let sets = replacement.writer.catalog.sets.iter().zip(fingerprints);
    for (set, _) in sets.filter(|(set, earlier)| set.fingerprint != *earlier) {
        for (position, member) in set.files() {
            let hash = nodes[position].map(|node| hash_file(&listing, node, member.size(), &|_| Ok(())));
            if hash.transpose()?.flatten() != Some(catalog.entries[position].hash) {
                return Err(refused(&site.root.path, "it changed during the repair"));
            }
        }
    }
    replacement.finish(Some(&store), options)?;
    replacement.publish(Some(store.file))
}
