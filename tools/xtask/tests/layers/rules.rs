//! The rules for which module may use which, and the report of where they are broken.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use crate::parse::Crate;
use crate::resolve::{Reference, is_in_lib, references};

/// The layer whose children may not use each other.
const PHASES: &str = "phases";
/// The child of [`PHASES`] that every phase may use.
const SHARED: &str = "shared";

/// For each broken rule, the file, line and description of every place that breaks it.
#[derive(Default)]
pub struct Report(BTreeMap<String, BTreeSet<(PathBuf, usize, String)>>);

impl Report {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn add(&mut self, rule: String, reference: &Reference) {
        let text = format!("{} (in {})", reference.path, display(&reference.to));
        self.0.entry(rule).or_default().insert((reference.file.clone(), reference.line, text));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (rule, places) in &self.0 {
            writeln!(f, "{rule}:")?;
            for (file, line, text) in places {
                writeln!(f, "  {}:{line}: {text}", file.display().to_string().replace('\\', "/"))?;
            }
        }
        Ok(())
    }
}

fn display(module: &[String]) -> String {
    if module.is_empty() { "lib".to_owned() } else { module.join("::") }
}

/// Requires that the children of no module form a cycle.
pub fn check_cycles(krate: &Crate) -> Report {
    let (references, mut report) = (references(krate), Report::default());
    for parent in krate.modules.keys() {
        report_cycles(parent, &references, &mut report);
    }
    report
}

/// Requires that every top-level module is one of `layers` and uses none after it, that phases do not
/// use each other, and that the direct children of a layer form no cycle. `lib.rs` is above all layers.
pub fn check_layers(krate: &Crate, layers: &[&str]) -> Report {
    let (references, mut report) = (references(krate), Report::default());
    let rank = |name: &String| layers.iter().position(|layer| layer == name);
    for (id, module) in krate.modules.iter().filter(|(id, _)| id.len() == 1) {
        if rank(&id[0]).is_some() {
            report_cycles(id, &references, &mut report);
        } else if !is_in_lib(krate, id) {
            let places = report.0.entry("top-level modules that are no layer".into()).or_default();
            places.insert((module.file.clone(), 1, id[0].clone()));
        }
    }
    for reference in &references {
        let (from, to) = (&reference.from, &reference.to);
        let Some(own_rank) = from.first().and_then(rank) else { continue };
        if to.first().and_then(rank).is_none_or(|rank| rank > own_rank) {
            let used = to.first().map_or("lib", String::as_str);
            report.add(
                format!("`{}` uses `{used}`, which is not a layer below it", from[0]),
                reference,
            );
        } else if let [layer, phase, ..] = &from[..]
            && layer == PHASES
            && to[0] == PHASES
            && to.get(1).is_none_or(|used| used != phase && used != SHARED)
        {
            report.add(
                format!(
                    "`{PHASES}::{phase}` uses a part of `{PHASES}` other than itself and `{SHARED}`"
                ),
                reference,
            );
        }
    }
    report
}

/// Reports each reference that lies on a cycle among the children of `parent`. A child may use its
/// parent's own items, except at the crate root, where `lib` counts as one more sibling.
fn report_cycles(parent: &[String], references: &[Reference], report: &mut Report) {
    let sibling = |module: &[String]| match module.strip_prefix(parent)?.first() {
        Some(child) => Some(child.clone()),
        None => parent.is_empty().then(|| "lib".to_owned()),
    };
    let edges: Vec<(String, String, &Reference)> = references
        .iter()
        .filter_map(|reference| {
            Some((sibling(&reference.from)?, sibling(&reference.to)?, reference))
        })
        .filter(|(from, to, _)| from != to)
        .collect();
    let mut reachable: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (start, ..) in &edges {
        reachable.entry(start).or_insert_with(|| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
            while let Some(node) = open.pop() {
                let next = edges.iter().filter(|(from, ..)| from == node).map(|(_, to, _)| to);
                open.extend(next.filter(|to| seen.insert(to.as_str())));
            }
            seen
        });
    }
    let reaches = |from: &str, to: &str| reachable.get(from).is_some_and(|all| all.contains(to));
    for (from, to, reference) in edges.iter().filter(|(from, to, _)| reaches(to, from)) {
        let members: Vec<&str> =
            reachable[from.as_str()].iter().copied().filter(|other| reaches(other, from)).collect();
        let cycle = format!("cycle in `{}` among {}", display(parent), members.join(", "));
        report.add(format!("{cycle}: `{from}` uses `{to}`"), reference);
    }
}
