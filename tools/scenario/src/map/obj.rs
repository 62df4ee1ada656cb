//! Navigation meshes in Wavefront's OBJ format. Only vertices and faces count.
//!
//! The crates for this format do not tell which line a face is on, which an error about the mesh has to name.

use lockstride::{NavMesh, Part, Scenario, UpAxis, limits};

use crate::document::Entry;
use crate::number::{Number, Origin, Xy};
use crate::text::Source;
use crate::{Problem, schema};

pub(crate) struct Obj {
    source: Source,
    /// Each as seen from above, with its height and the offset of its line.
    vertices: Vec<(Xy, Number, usize)>,
    /// The indices of each face's corners, with the offset of its line.
    faces: Vec<(Vec<u32>, usize)>,
}

/// Whether some line is a vertex.
pub(super) fn is_obj(source: &Source) -> bool {
    source.text.lines().any(|line| line.split_ascii_whitespace().next() == Some("v"))
}

impl Obj {
    pub fn read(source: Source, up: schema::Axis) -> Result<Self, Problem> {
        let (mut vertices, mut faces, mut words, mut start) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        for line in source.text.lines().chain([&source.text[source.text.len()..]]) {
            if words.is_empty() {
                start = source.offset_of(line);
            }
            // A backslash at the end of a line joins the next to it.
            let text = line.split('#').next().unwrap_or_default().trim_end();
            words.extend(text.trim_end_matches('\\').split_whitespace());
            if text.ends_with('\\') {
                continue;
            }
            let blame = |cause: String| source.problem(start, cause);
            match words[..] {
                // A weight or a colour may follow.
                ["v", x, y, z, ..] => {
                    let [x, y, z] = [x, y, z].map(|word| word.parse().map_err(blame));
                    let (y, height) = if up == schema::Axis::Y { (z?, y?) } else { (y?, z?) };
                    vertices.push(([x?, y], height, start));
                }
                ["v", ..] => return Err(blame("a vertex needs x, y and z".into())),
                ["f" | "fo", ref corners @ ..] => {
                    let indices = corners.iter().map(|corner| index(corner, vertices.len()));
                    faces.push((indices.collect::<Result<_, _>>().map_err(blame)?, start));
                }
                [word, ..]
                    if !word.starts_with(|it: char| it.is_ascii_alphabetic())
                        || ["V", "F"].contains(&word) =>
                {
                    return Err(blame(format!("`{word}` starts no statement of an OBJ file")));
                }
                _ => {}
            }
            if vertices.len().max(faces.len()) > limits::MAP_VERTICES as usize {
                return Err(blame(format!(
                    "the mesh has more than {} vertices or faces",
                    limits::MAP_VERTICES
                )));
            }
            words.clear();
        }
        if faces.is_empty() {
            return Err(source.problem(0, "the mesh has no faces"));
        }
        Ok(Self { source, vertices, faces })
    }

    pub fn origin(&self) -> Origin {
        Origin::of(self.vertices.iter().map(|vertex| vertex.0))
    }

    /// Makes this the level of `scenario`.
    pub fn set(
        &self,
        scenario: &mut Scenario,
        table: &schema::Map,
        entry: &Entry,
    ) -> Result<(), Problem> {
        let vertex = |&(spot, height, offset): &(Xy, Number, usize)| {
            let place = Origin(scenario.origin)
                .place(spot)
                .and_then(|it| Ok([it.x, it.y, height.fixed("the height")?]));
            place.map_err(|cause| self.source.problem(offset, cause))
        };
        let vertices = self.vertices.iter().map(vertex).collect::<Result<_, _>>()?;
        let mut mesh =
            NavMesh::new(vertices, self.faces.iter().map(|it| it.0.clone()).collect(), UpAxis::Z);
        mesh.weld = entry.number("weld", table.weld)?.unwrap_or(mesh.weld);
        mesh.step = entry.number("step", table.step)?.unwrap_or(mesh.step);
        scenario.set_nav_mesh(&mesh).map_err(|error| match (error.part, &error.cause) {
            (Part::MeshPolygon(face), cause) => self
                .source
                .problem(self.faces[face].1, format_args!("this face cannot be used: {cause}")),
            (_, cause @ lockstride::Refusal::OutOfRange { key, .. }) => {
                entry.problem(&[key, "file"], cause)
            }
            (_, cause) => entry.problem(&["file"], cause),
        })
    }
}

/// The index from 0 of a corner such as `7`, `7/2/5` or `-1`, after `count` vertices.
fn index(corner: &str, count: usize) -> Result<u32, String> {
    let number: Option<i64> = corner.split('/').next().and_then(|word| word.parse().ok());
    let index = number.map(|number| if number < 0 { count as i64 + number } else { number - 1 });
    index
        .and_then(|index| index.try_into().ok())
        .ok_or_else(|| format!("`{corner}` names no vertex"))
}
