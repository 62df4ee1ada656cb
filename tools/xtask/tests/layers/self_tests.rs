//! Shows on small source trees that the checker reports what it should, and nothing else.

use std::fs;

use crate::parse::Crate;
use crate::rules::{check_cycles, check_layers};

/// Reads a crate from the paths and texts of its files.
fn tree(files: &[(&str, &str)]) -> Crate {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = folder.path().join("src").join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    Crate::read(folder.path(), "src")
}

fn layer_report(files: &[(&str, &str)]) -> String {
    check_layers(&tree(files), &["base", "phases", "world"]).to_string()
}

/// The report for a crate in which `base.rs` has the given text, and `world` lies above it.
fn base_report(base: &str) -> String {
    let lib = "mod base; mod world;
        pub use base::Fx;
        pub use world::{World, World as Renamed, limits, ids::*};
        pub mod math { pub use crate::base::Fx; pub use crate::world::Angle; }
        pub const VERSION: u32 = 1;";
    let world = "use crate::Fx; pub struct World; pub struct Angle;
        pub mod limits { pub const AGENTS: u32 = 1; }
        pub mod ids { ids! { AgentId } }";
    layer_report(&[("lib.rs", lib), ("base.rs", base), ("world.rs", world)])
}

#[track_caller]
fn assert_uses_world(base: &str, place: &str) {
    let expected =
        format!("`base` uses `world`, which is not a layer below it:\n  src/base.rs:{place}\n");
    assert_eq!(base_report(base), expected);
}

#[test]
fn a_clean_tree_passes() {
    let base = r#"
        //! See [`crate::World`].
        use crate::math::{self, Fx as Number};
        // use crate::world::World;
        /// Unlike [`crate::world::World`].
        pub struct Fx;
        impl Fx {
            fn name(world: math::Fx) -> &'static str { "crate::world::World" }
            #[cfg(test)]
            fn check(_: crate::World) {}
        }
        macro_rules! declare { () => { #[doc = "crate::World"] struct A; #[cfg(test)] use crate::World; } }
        #[cfg(all(test, feature = "std"))]
        use crate::World;
        #[cfg(test)]
        mod tests;
    "#;
    assert_eq!(base_report(base), "");
}

#[test]
fn an_upward_import_is_reported_once_with_its_line() {
    let base = "use crate::{\nworld::World};\nfn f(_: World) { World::new(); }";
    assert_uses_world(base, "2: crate::world::World (in world)");
    assert_uses_world("fn f(_: Vec<super::world::World>) {}", "1: super::world::World (in world)");
    assert_uses_world("#[cfg(any(test, unix))] use crate::world;", "1: crate::world (in world)");
}

#[test]
fn an_import_through_a_root_re_export_is_reported() {
    assert_uses_world("use crate::World;", "1: crate::World (in world)");
    assert_uses_world("use crate::Renamed;", "1: crate::Renamed (in world)");
    assert_uses_world("use crate::AgentId;", "1: crate::AgentId (in world::ids)");
    assert_uses_world("use crate::limits::AGENTS;", "1: crate::limits::AGENTS (in world::limits)");
    assert_uses_world("use crate::math::Angle;", "1: crate::math::Angle (in world)");
    assert_uses_world("use crate::math;\nfn f(_: math::Angle) {}", "2: math::Angle (in world)");
    assert_uses_world("use crate::math::*;\nfn f(_: Angle) {}", "2: Angle (in world)");
}

#[test]
fn a_path_inside_a_macro_or_an_attribute_is_reported() {
    for base in [
        "macro_rules! m { () => {\n$crate::World::new() } }",
        "fn f() { assert!(\ncrate::World::new()); }",
        "m! { use crate::{Fx,\nWorld::{new}}; }",
        "\n#[serde(default = \"crate::World::new\")] struct A;",
    ] {
        assert_uses_world(base, "2: crate::World::new (in world)");
    }
}

#[test]
fn a_layer_may_not_use_an_item_of_the_crate_root() {
    assert!(base_report("use crate::VERSION;").contains("src/base.rs:1: crate::VERSION (in lib)"));
}

#[test]
fn an_unknown_top_level_module_is_reported() {
    assert_eq!(
        layer_report(&[("lib.rs", "mod misc;"), ("misc.rs", "")]),
        "top-level modules that are no layer:\n  src/misc.rs:1: misc\n"
    );
}

#[test]
fn a_phase_may_use_only_itself_and_shared() {
    let report = |contact, shared| {
        layer_report(&[
            ("lib.rs", "mod phases;"),
            (
                "phases/mod.rs",
                "mod contact; mod shared; mod steering; use steering::Plan; struct Own;",
            ),
            ("phases/contact/mod.rs", contact),
            ("phases/shared.rs", shared),
            ("phases/steering.rs", "pub struct Plan;"),
        ])
    };
    assert_eq!(report("use super::shared::Body;", ""), "");
    for contact in ["use super::steering::Plan;", "use super::Plan;", "use super::Own;"] {
        assert!(report(contact, "").contains("src/phases/contact/mod.rs:1"), "{contact}");
    }
    assert!(report("", "use super::steering::Plan;").contains("src/phases/shared.rs:1"));
}

#[test]
fn a_cycle_is_reported_without_the_imports_that_only_lead_into_it() {
    let files = [
        ("lib.rs", "mod base;"),
        ("base/mod.rs", "mod a; mod b; mod c; mod d; use a::A;"),
        ("base/a.rs", "use super::b::B; pub struct A;"),
        ("base/b.rs", "use crate::base::c::C;"),
        ("base/c.rs", "use super::A;"),
        ("base/d.rs", "use super::A;"),
    ];
    let expected = "\
cycle in `base` among a, b, c: `a` uses `b`:
  src/base/a.rs:1: super::b::B (in base::b)
cycle in `base` among a, b, c: `b` uses `c`:
  src/base/b.rs:1: crate::base::c::C (in base::c)
cycle in `base` among a, b, c: `c` uses `a`:
  src/base/c.rs:1: super::A (in base::a)
";
    assert_eq!(check_cycles(&tree(&files)).to_string(), expected);
    assert_eq!(layer_report(&files), expected);
}

#[test]
fn a_child_may_use_its_parent_except_at_the_crate_root() {
    let (parent, child) = ("mod a; struct Own; fn f() { a::g() }", "use super::Own;");
    let folder = tree(&[("lib.rs", "mod m;"), ("m/mod.rs", parent), ("m/a.rs", child)]);
    assert!(check_cycles(&folder).is_empty());
    let root = tree(&[("lib.rs", parent), ("a.rs", child)]);
    assert!(check_cycles(&root).to_string().contains("among a, lib"));
}
