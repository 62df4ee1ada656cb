//! If these fail, a tick is computed differently. If that is meant, raise `RULES_VERSION`, run
//! `cargo xtask snapshots`, and read the change to the snapshots.

use lockstride_replay::{Log, summary, verify};
use lockstride_scenario::{BuiltIn, Loader};

fn open(name: &str) -> Log {
    Log::open(format!("{}/logs/{name}.log", env!("CARGO_MANIFEST_DIR")))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
fn each_built_in_scene_replays_as_its_snapshot_says() {
    for name in BuiltIn::all().iter().map(BuiltIn::name) {
        insta::with_settings!({ snapshot_path => "../replays", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, summary(&mut open(name)).unwrap());
        });
    }
}

#[test]
fn each_log_is_of_todays_scene_and_verifies() {
    for name in BuiltIn::all().iter().map(BuiltIn::name) {
        assert!(
            *open(name).scenario() == Loader::new().built_in(name).unwrap().scenario,
            "{name} has changed"
        );
        assert_eq!(verify(&mut open(name)).unwrap().mismatch, None, "{name}");
    }
}
