//! The way past lengths and checksums: an input is bare parts, and they are framed here.

use lockstride::{FORMAT_VERSION, Scenario};

/// Between two parts. With no length before it, a part can grow and shrink.
const GAP: &[u8; 4] = b"|LS|";

pub fn split(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(bytes);
    std::iter::from_fn(move || {
        let bytes = rest?;
        let end = bytes.windows(GAP.len()).position(|window| window == GAP);
        rest = end.map(|end| &bytes[end + GAP.len()..]);
        Some(&bytes[..end.unwrap_or(bytes.len())])
    })
}

pub fn join(parts: &[Vec<u8>]) -> Vec<u8> {
    parts.join(&GAP[..])
}

fn seal(magic: &[u8], body: &[u8]) -> Vec<u8> {
    let bytes = [magic, &FORMAT_VERSION.to_le_bytes(), body].concat();
    [&bytes[..], blake3::hash(&bytes).as_bytes()].concat()
}

/// A save names its scenario by the bytes that the kernel writes, which have the oldest format that fits.
pub fn scenario_of(body: &[u8]) -> Vec<u8> {
    let sealed = seal(b"LKSTSCEN", body);
    let written = Scenario::from_bytes(&sealed).map(|scenario| scenario.to_bytes());
    written.ok().filter(|written| bare_scenario(written) == body).unwrap_or(sealed)
}

pub fn bare_scenario(scenario: &[u8]) -> &[u8] {
    &scenario[12..scenario.len() - 32]
}

pub fn save_of(scenario: &[u8], state: &[u8]) -> Vec<u8> {
    seal(b"LKSTSAVE", &[blake3::hash(scenario).as_bytes(), state].concat())
}

pub fn bundle_of(body: &[u8]) -> Vec<u8> {
    seal(b"LKSTGAME", body)
}

pub fn bare_state(save: &[u8]) -> &[u8] {
    &save[44..save.len() - 32]
}
