//! Extensions, on a struct that has some, and on released bytes to which one is added by hand.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::Serialize;

use super::codec;
use super::extensible::extensible;
use crate::api::{
    Action, AgentId, Command, Door, LoadError, PlayerId, Polygon, Scenario, Spawn, Zone,
};
use crate::base::math::Vec2;
use crate::world::World;

#[derive(Clone, Debug, PartialEq)]
struct Named {
    size: u32,
    name: String,
    last: bool,
    mass: u32,
    flying: bool,
}

extensible! {
    Named as "named" { size, [name], last }
    extensions { mass = 1, flying = false, }
}

#[derive(Clone, Debug, PartialEq)]
struct Optional {
    limit: Option<u32>,
    last: bool,
    floor: u16,
}

extensible! {
    Optional as "optional" { [limit], last }
    extensions { floor = 0, }
}

fn named(mass: u32, flying: bool) -> Named {
    Named { size: 7, name: "ab".into(), last: true, mass, flying }
}

#[track_caller]
fn assert_stored_as<T>(value: T, bytes: &[u8])
where
    T: Serialize + serde::de::DeserializeOwned + PartialEq + fmt::Debug,
{
    let mut encoded = Vec::new();
    codec::encode(&value, &mut encoded);
    assert_eq!(encoded, bytes);
    assert_eq!(codec::decode_all::<T>(bytes).as_ref(), Ok(&value));
    let json = serde_json::to_string(&value).unwrap();
    assert_eq!(serde_json::from_str::<T>(&json).unwrap(), value, "{json}");
}

#[test]
fn an_extension_at_its_default_costs_no_byte() {
    assert_stored_as(named(1, false), b"\x07\x02ab\x01");
    assert_stored_as(Optional { limit: None, last: true, floor: 0 }, &[0, 1]);
    assert_stored_as(Optional { limit: Some(9), last: true, floor: 0 }, &[1, 9, 1]);
}

#[test]
fn extensions_in_use_are_stored_by_name_as_the_manual_says() {
    assert_stored_as(named(3, false), b"\x07\x0bab\xff\x01\x04mass\x01\x03\x01");
    assert_stored_as(named(3, true), b"\x07\x14ab\xff\x02\x06flying\x01\x01\x04mass\x01\x03\x01");
    let extended = Optional { limit: Some(9), last: true, floor: 2 };
    assert_stored_as(extended, b"\x02\x01\x09\x01\x05floor\x01\x02\x01");
}

#[test]
fn a_command_is_stored_as_the_manual_says() {
    let stop = Command::from(Action::Stop { agents: alloc::vec![AgentId(300)] }).by(PlayerId(2));
    assert_stored_as(alloc::vec![stop], &[0x01, 0x02, 0x00, 0x00, 0x03, 0x01, 0xFB, 0x2C, 0x01]);
}

#[test]
fn json_has_extensions_as_fields_that_may_be_left_out() {
    let json = serde_json::to_string(&named(3, false)).unwrap();
    assert_eq!(json, r#"{"size":7,"name":"ab","last":true,"mass":3,"flying":false}"#);
    let short: Optional = serde_json::from_str(r#"{"last":true}"#).unwrap();
    assert_eq!(short, Optional { limit: None, last: true, floor: 0 });
    assert!(serde_json::from_str::<Optional>("{}").is_err());
}

#[test]
fn malformed_extensions_are_damage() {
    let cases: [&[u8]; 5] = [
        b"\x00",
        b"\x01\x05floor\x02\x02\x02",
        b"\x01\x05Flo\x1br\x01\x02",
        b"\x02\x05floor\x01\x02\x05floor\x01\x03",
        b"\x01\x05floor\xfd\xff\xff\xff\xff\xff\xff\xff\x7f",
    ];
    for extensions in cases {
        let decoded = codec::decode_all::<Optional>(&[b"\x02\x00", extensions, b"\x01"].concat());
        assert!(matches!(decoded, Err(LoadError::Damaged(_))), "{extensions:?}: {decoded:?}");
    }
}

/// One extension that no release has.
const UNKNOWN: &[u8] = b"\x01\x06wibble\x01\x01";

/// A sealed blob with its body changed.
fn resealed(kind: fn() -> codec::Kind, blob: &[u8], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut body = codec::unseal(kind(), blob).unwrap().to_vec();
    change(&mut body);
    codec::seal(kind(), true, |bytes| bytes.extend(body))
}

#[test]
fn what_a_later_release_added_is_refused_by_its_name() {
    let unknown = |name: &str| Some(LoadError::UnknownField(name.into()));
    let mut scenario = Scenario { search_budget: Some(0xF00D_F00D), ..Scenario::default() };
    scenario.profiles[0].name = "pppp".into();
    scenario.add_zone(Zone::new("zzzz", Polygon::rect(Vec2::ZERO, Vec2::new(1, 1))));
    scenario.add_door(Door::new("dddd", Vec2::ZERO, Vec2::new(1, 1)));
    let name = |name: &[u8]| ([b"\x04", name].concat(), [b"\x0f", name, b"\xff", UNKNOWN].concat());
    let budget = b"\x01\xfc\x0d\xf0\x0d\xf0";
    for (owner, (old, new)) in [
        ("profile.wibble", name(b"pppp")),
        ("zone.wibble", name(b"zzzz")),
        ("door.wibble", name(b"dddd")),
        ("scenario.wibble", (budget.to_vec(), [&b"\x02"[..], budget, UNKNOWN].concat())),
    ] {
        let bytes = resealed(
            || codec::SCENARIO,
            &scenario.to_bytes(),
            |body| {
                let start = body.windows(old.len()).position(|part| part == old).unwrap();
                body.splice(start..start + old.len(), new);
            },
        );
        assert_eq!(Scenario::from_bytes(&bytes).err(), unknown(owner));
    }

    let mut packet = Vec::new();
    Command::encode(&[Spawn::at(Vec2::ZERO).into()], &mut packet);
    packet.pop();
    packet.extend([b"\x02\x00", UNKNOWN].concat());
    assert_eq!(Command::decode(&packet).err(), unknown("spawn.wibble"));

    let mut world = World::new(&scenario).unwrap();
    let save = resealed(|| codec::SAVE, &world.save(), |body| body.extend(UNKNOWN));
    assert_eq!(world.restore(&save).err(), unknown("state.wibble"));
}

#[test]
fn a_terrain_rule_from_a_later_release_is_refused_by_the_name_of_its_new_field() {
    let rule = crate::TerrainRule::new("ab", crate::Fx::ZERO, crate::Fx::ZERO);
    assert_stored_as(rule, b"\x02ab\0\0\0");
    let later = codec::decode_all::<crate::TerrainRule>(b"\x0bab\xff\x01\x04grip\x01\x03\0\0\0");
    assert!(alloc::format!("{}", later.unwrap_err()).contains("grip"));
}
