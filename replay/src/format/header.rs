use lockstride::diagnostics::field_names;
use lockstride::{FORMAT_VERSION, World};

use super::{put_sized, take, take_sized};

/// The first block. The format version is its first word in every version.
#[derive(Debug, Default)]
pub(crate) struct Header {
    pub format: u32,
    pub rules: u32,
    /// What the ticks' checksums are of.
    pub fields: Vec<String>,
    pub scenario: Vec<u8>,
}

impl Header {
    pub fn of(world: &World) -> Self {
        let fields = field_names().map(str::to_owned).collect();
        Self {
            format: FORMAT_VERSION,
            rules: world.rules_version(),
            fields,
            scenario: world.scenario().to_bytes(),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [self.format, self.rules].map(u32::to_le_bytes).concat();
        put_sized(&mut bytes, self.fields.join(",").as_bytes());
        put_sized(&mut bytes, &self.scenario);
        bytes
    }

    pub fn format_of(mut bytes: &[u8]) -> Option<u32> {
        take(&mut bytes).map(u32::from_le_bytes)
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let bytes = &mut bytes;
        let (format, rules) = (u32::from_le_bytes(take(bytes)?), u32::from_le_bytes(take(bytes)?));
        let fields =
            str::from_utf8(take_sized(bytes)?).ok()?.splitn(256, ',').map(str::to_owned).collect();
        let scenario = take_sized(bytes)?.to_vec();
        bytes.is_empty().then_some(Self { format, rules, fields, scenario })
    }
}
