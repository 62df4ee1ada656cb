//! Formats that designers have, and that are not read. Naming one tells them what to do.

use crate::number::{Number, Xy};

/// Why a file that starts with `bytes` cannot be a map or a mask, if its format is a known one.
pub(crate) fn refusal(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]);
    let words = Vec::from_iter(start.trim_start_matches('\u{feff}').split_whitespace().take(2));
    let is_dxf = matches!(words[..], ["0", "SECTION"] | ["999", _] | ["AutoCAD", "Binary"]);
    let (picture, drawing) =
        ("save it as a PNG", "export its outlines as WKT or GeoJSON, or a picture of it as a PNG");
    let (format, advice) = match bytes {
        [0xff, 0xd8, 0xff, ..] => ("a JPEG", picture),
        [b'G', b'I', b'F', b'8', ..] => ("a GIF", picture),
        [b'B', b'M', _, _, _, _, 0, 0, ..] => ("a BMP", picture),
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => ("a TIFF", picture),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => ("a WebP", picture),
        [b'%', b'P', b'D', b'F', ..] => ("a PDF", drawing),
        [b'A', b'C', b'1', b'0', ..] => ("a DWG", drawing),
        [0, 0, 0x27, 0x0a, ..] => ("a shapefile", drawing),
        _ if is_dxf => ("a DXF", drawing),
        _ if start.contains("<svg") && !start.contains("<map") => ("an SVG", drawing),
        _ => return None,
    };
    Some(format!("this is {format}, which is not read; {advice}"))
}

/// Whether a plan's `corners` are in degrees. They then lie on the globe, and so close together that as metres they
/// would hold nobody.
pub(crate) fn are_degrees(corners: impl Iterator<Item = Xy> + Clone) -> bool {
    let fits = |axis: usize, most: i32| {
        let parts = || corners.clone().map(|corner| corner[axis]);
        parts().min().zip(parts().max()).is_some_and(|(min, max)| {
            min >= (-most).into() && max <= most.into() && max - min < Number::from(1).half()
        })
    };
    fits(0, 180) && fits(1, 180)
}
