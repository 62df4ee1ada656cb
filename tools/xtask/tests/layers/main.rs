//! Holds the imports of the kernel and of the scenario crate to one direction.
//!
//! `parse` reads the paths that each module writes, `resolve` finds the module that each path leads
//! to, and `rules` judges the result. Calls of methods, and of macros that are in scope without an
//! import, name no module and so are not seen.

mod parse;
mod resolve;
mod rules;
mod self_tests;

use std::path::Path;

use parse::Crate;

/// The kernel's top-level modules, lowest first.
const KERNEL_LAYERS: [&str; 10] =
    ["base", "api", "format", "map", "state", "path", "spatial", "phases", "world", "diagnostics"];

fn read(source_folder: &str) -> Crate {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    Crate::read(workspace, source_folder)
}

#[test]
fn the_scenario_crate_has_no_import_cycle() {
    let report = rules::check_cycles(&read("tools/scenario/src"));
    assert!(report.is_empty(), "\n{report}");
}

#[test]
fn each_kernel_layer_uses_only_those_below_it() {
    let report = rules::check_layers(&read("kernel/src"), &KERNEL_LAYERS);
    assert!(report.is_empty(), "\n{report}");
}
