//! Well-known text, as GIS and CAD tools write it.
//!
//! The `wkt` crate parses it. It tells no positions and takes only the strict form, so the text is
//! first tidied, and its slips found, word by word.

use std::str::FromStr;

use lockstride::limits;
use wkt::Wkt;
use wkt::types::Polygon;

use crate::Problem;
use crate::error::unknown;
use crate::number::{Number, Xy};
use crate::text::Source;

const MOST_NESTING: usize = 64;
const WORDS: [&str; 8] = [
    "POLYGON",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
    "EMPTY",
    "POINT",
    "MULTIPOINT",
    "LINESTRING",
    "MULTILINESTRING",
];

/// The polygons of every geometry in the text, each an outline and then its holes. Points and lines
/// cover nothing, and are passed over.
pub(super) fn read(source: &Source) -> Result<Vec<Vec<Vec<Xy>>>, Problem> {
    let mut polygons = Vec::new();
    if let Some(offset) = source.excess_of(b',', limits::MAP_VERTICES) {
        return Err(source.problem(
            offset,
            format_args!("the map has more than {} corners", limits::MAP_VERTICES),
        ));
    }
    for (offset, text) in tidy(source)? {
        let mut open = vec![Wkt::<f64>::from_str(&text).map_err(|cause| {
            source.problem(offset, format_args!("this is not valid WKT: {cause}"))
        })?];
        while let Some(geometry) = open.pop() {
            let parts = match geometry {
                Wkt::Polygon(polygon) => vec![polygon],
                Wkt::MultiPolygon(polygons) => polygons.into_inner().0,
                Wkt::GeometryCollection(collection) => {
                    open.extend(collection.into_inner().0.into_iter().rev());
                    continue;
                }
                _ => continue,
            };
            for part in parts.iter().filter(|part| !part.rings().is_empty()) {
                polygons.push(rings(part).map_err(|cause| source.problem(offset, cause))?);
            }
        }
    }
    if polygons.is_empty() {
        Err(source.problem(0, "the map has no polygon"))
    } else {
        Ok(polygons)
    }
}

fn rings(polygon: &Polygon<f64>) -> Result<Vec<Vec<Xy>>, String> {
    let point = |coord: &wkt::types::Coord<f64>| {
        Ok([Number::from_float(coord.x)?, Number::from_float(coord.y)?])
    };
    polygon.rings().iter().map(|ring| ring.coords().iter().map(point).collect()).collect()
}

/// Each geometry with its offset: in upper case, in two dimensions, and without an SRID.
fn tidy(source: &Source) -> Result<Vec<(usize, String)>, Problem> {
    let is_mark = |c: char| matches!(c, '(' | ')' | ',' | ';');
    let pieces = source.text.split_whitespace().flat_map(|word| word.split_inclusive(is_mark));
    let tokens = pieces
        .flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(is_mark).len())));
    let (mut geometries, mut depth, mut numbers) = (Vec::<(usize, String)>::new(), 0, 0);
    for token in tokens.map(|token| token.trim_matches('"')).filter(|token| !token.is_empty()) {
        let fail = |cause: String| Err(source.problem(source.offset_of(token), cause));
        let upper = token.to_uppercase();
        let word =
            ["ZM", "Z", "M"].iter().find_map(|suffix| upper.strip_suffix(suffix)).unwrap_or(&upper);
        match word {
            _ if word.is_empty() || upper.starts_with("SRID=") => continue,
            "," | ";" if depth == 0 => continue,
            ")" | "," if numbers == 1 => return fail("a point needs an x and a y".into()),
            "(" if depth == MOST_NESTING => {
                return fail(format!("brackets are nested more than {MOST_NESTING} deep"));
            }
            ")" if depth == 0 => return fail("there is a `)` too many".into()),
            "(" => (depth, numbers) = (depth + 1, 0),
            ")" => (depth, numbers) = (depth - 1, 0),
            "," => numbers = 0,
            _ if word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => {
                numbers += 1;
                match token.parse::<Number>() {
                    Err(cause) => return fail(cause),
                    Ok(_) if numbers > 4 => {
                        return fail("a comma is missing between two points".into());
                    }
                    Ok(_) if numbers > 2 => continue,
                    Ok(_) => {}
                }
            }
            // A height that is not known.
            "NAN" if numbers >= 2 => continue,
            _ if !WORDS.contains(&word) => {
                return fail(unknown(
                    "WKT word",
                    &token.chars().take(40).collect::<String>(),
                    WORDS,
                ));
            }
            _ if depth == 0 && word != "EMPTY" => {
                geometries.push((source.offset_of(token), String::new()))
            }
            _ => {}
        }
        let Some((_, text)) = geometries.last_mut() else {
            return fail("expected a word like POLYGON".into());
        };
        text.extend([
            if word.starts_with('.') { "0" } else { "" },
            word.trim_start_matches('+'),
            " ",
        ]);
    }
    if depth == 0 {
        Ok(geometries)
    } else {
        Err(source.problem(source.text.trim_end().len(), "a `)` is missing"))
    }
}
