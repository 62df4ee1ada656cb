//! The polygons of a GeoJSON file.
//!
//! The `geojson` crate would tell no line of a mistake.

use lockstride::limits;

use super::json::Json;
use crate::Problem;
use crate::error::unknown;
use crate::number::Xy;
use crate::text::Source;

const TYPES: [&str; 9] = [
    "Polygon",
    "MultiPolygon",
    "Feature",
    "FeatureCollection",
    "GeometryCollection",
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
];

/// Whether a file of JSON is GeoJSON, and not a map from Tiled.
pub(super) fn is_geojson(source: &Source) -> bool {
    let members = Json::root(source).and_then(Json::members).unwrap_or_default();
    ["features", "geometry", "geometries", "coordinates"]
        .iter()
        .any(|&key| members.contains_key(key))
}

/// Each polygon is an outline and then its holes. Points and lines cover nothing, and get a warning.
pub(super) fn read(
    source: &Source,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<Vec<Vec<Xy>>>, Problem> {
    if let Some(offset) = source.excess_of(b'[', 2 * limits::MAP_VERTICES) {
        return Err(source.problem(
            offset,
            format_args!("the map has more than {} corners", limits::MAP_VERTICES),
        ));
    }
    let (mut open, mut polygons, mut passed_over) = (vec![Json::root(source)?], Vec::new(), None);
    while let Some(object) = open.pop() {
        let members = object.members()?;
        let member = |key| {
            members
                .get(key)
                .copied()
                .ok_or_else(|| object.problem(format_args!("`{key}` is missing")))
        };
        match &*member("type")?.word().unwrap_or_default() {
            "Polygon" => polygons.push(member("coordinates")?),
            "MultiPolygon" => polygons.extend(member("coordinates")?.items()?),
            "Feature" => open.extend(members.get("geometry")),
            "FeatureCollection" => open.extend(member("features")?.items()?.into_iter().rev()),
            "GeometryCollection" => open.extend(member("geometries")?.items()?.into_iter().rev()),
            other if TYPES.contains(&other) => passed_over = passed_over.or(Some(object)),
            other => return Err(object.problem(unknown("GeoJSON type", other, TYPES))),
        }
    }
    warnings.extend(
        passed_over
            .map(|it| it.problem("points and lines are passed over; only polygons are walkable")),
    );
    let ring = |ring: Json| ring.items()?.into_iter().map(point).collect();
    let polygons =
        polygons.into_iter().map(|polygon| polygon.items()?.into_iter().map(ring).collect());
    let mut polygons: Vec<Vec<Vec<Xy>>> = polygons.collect::<Result<_, Problem>>()?;
    polygons.retain(|rings| !rings.is_empty());
    if polygons.is_empty() {
        Err(source.problem(0, "the map has no polygon"))
    } else {
        Ok(polygons)
    }
}

/// A height may follow.
fn point(point: Json) -> Result<Xy, Problem> {
    let [x, y, ..] = point.items()?[..] else {
        return Err(point.problem("a point needs an x and a y"));
    };
    let number =
        |it: Json| it.text.parse().map_err(|cause: String| it.problem(format_args!("{cause:.80}")));
    Ok([number(x)?, number(y)?])
}
