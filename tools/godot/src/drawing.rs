//! Interpolated transforms, and lines for the debug overlay. No float here reaches the world.

use anyhow::{Context, Result, bail, ensure};
use godot::prelude::*;
use lockstride::{AgentId, AgentState, Event, Fx, ProfileId, Vec2, World};

use crate::queries::state_number;
use crate::simulation::LockstrideSimulation;
use crate::space::{Space, agent_id, from_above};

/// An agent after the last step and before it, in the scene's units.
#[derive(Clone, Copy)]
struct Pose {
    id: AgentId,
    profile: ProfileId,
    state: AgentState,
    radius: f32,
    position: [Vector3; 2],
    facing: [Vector2; 2],
}

impl Pose {
    /// The position and the facing at `alpha`.
    #[inline]
    fn at(&self, alpha: f32) -> (Vector3, Vector2) {
        let ([before, now], [faced, faces]) = (self.position, self.facing);
        let facing = faced + (faces - faced) * alpha;
        let length = (facing.x * facing.x + facing.y * facing.y).sqrt();
        (
            before + (now - before) * alpha,
            if length > 0.01 { facing * (1.0 / length) } else { faces },
        )
    }
}

/// Every agent's pose, by rising id.
#[derive(Default)]
pub struct Poses {
    now: Vec<Pose>,
    /// The last tick's, whose memory is used again.
    before: Vec<Pose>,
}

impl Poses {
    pub fn reset(&mut self, world: &World, space: &Space) {
        self.now.clear();
        self.advance(world, space);
    }

    pub fn advance(&mut self, world: &World, space: &Space) {
        std::mem::swap(&mut self.now, &mut self.before);
        let mut before = self.before.iter().peekable();
        let (one, scale) = (Fx::DELTA.to_num::<f32>(), space.units_per_metre as f32);
        let float = |it: Fx| it.to_bits() as f32 * one;
        self.now.clear();
        self.now.extend(world.agents().map(|agent| {
            let (at, height) = (agent.location.at, agent.location.height);
            let position = Vector3::new(float(at.x), float(height), float(at.y)) * scale;
            let facing = Vector2::new(float(agent.facing.x), float(agent.facing.y));
            while before.next_if(|it| it.id < agent.id).is_some() {}
            let old = before.next_if(|it| it.id == agent.id);
            Pose {
                id: agent.id,
                profile: agent.profile,
                state: agent.state,
                radius: float(agent.radius) * scale,
                position: [old.map_or(position, |it| it.position[1]), position],
                facing: [old.map_or(facing, |it| it.facing[1]), facing],
            }
        }));
        for event in world.report().events {
            if let Event::Relocated(id) = event
                && let Some(index) = self.index_of(*id)
            {
                self.now[index].position[0] = self.now[index].position[1];
            }
        }
    }

    fn index_of(&self, id: AgentId) -> Option<usize> {
        self.now.binary_search_by_key(&id, |it| it.id).ok()
    }
}

#[godot_api(secondary)]
impl LockstrideSimulation {
    /// Where to draw an agent at the present `interpolation`, as a `Transform2D` whose x axis or a
    /// `Transform3D` whose -z axis is the way that it faces. Null if it is not in the world.
    #[func]
    fn get_agent_transform(&self, agent: i64) -> Variant {
        let Some(index) = self.poses.index_of(agent_id(agent)) else { return Variant::nil() };
        let (position, Vector2 { x, y }) = self.poses.now[index].at(self.interpolation as f32);
        if self.space.is_3d {
            let basis =
                Basis::from_cols(Vector3::new(-y, 0.0, x), Vector3::UP, Vector3::new(-x, 0.0, -y));
            Transform3D::new(basis, position).to_variant()
        } else {
            Transform2D::from_cols(Vector2::new(x, y), Vector2::new(-y, x), from_above(position))
                .to_variant()
        }
    }

    /// Gives a `MultiMesh` an instance for each agent, or for each of one profile, by rising id and
    /// as `get_agent_transform` would place it. Returns how many there are.
    ///
    /// With `fit_radius`, a mesh one unit across is scaled to the body. With `use_custom_data`, an
    /// instance gets its id, its state, its speed and its profile's index. With `use_colors`, it is
    /// white.
    #[func]
    fn fill_multimesh(
        &self,
        multimesh: Option<Gd<Resource>>,
        #[opt(default = "")] profile: GString,
        #[opt(default = false)] fit_radius: bool,
    ) -> i64 {
        self.ask(|world| {
            let multimesh = multimesh.filter(|it| it.is_class("MultiMesh"));
            let profile = (!profile.is_empty()).then(|| self.profile_id(&profile)).transpose()?;
            let rate = world.scenario().tick_rate as f32;
            self.fill(multimesh.context("that is not a MultiMesh")?, profile, fit_radius, rate)
        })
    }

    /// Both ends of each line of one overlay: `walls`, `mesh` or `roadmap` as a profile has them,
    /// `zones`, `links`, `bodies` or `routes`.
    #[func]
    fn get_debug_lines(
        &self,
        overlay: GString,
        #[opt(default = "default")] profile: GString,
    ) -> Variant {
        let locate = |lines: Vec<[Vec2; 2]>| -> Vec<Vector3> {
            lines.into_iter().flatten().map(|end| self.space.of_place(end)).collect()
        };
        self.space.points(self.ask(|world| {
            Ok(locate(match &*overlay.to_string() {
                "walls" => self.of_map(&profile, |map| Ok(map.walls().collect())),
                "roadmap" => self.of_map(&profile, |map| Ok(map.roadmap())),
                "mesh" => self.of_map(&profile, |map| {
                    Ok(map.mesh_cells().iter().flat_map(|cell| edges(cell)).collect())
                }),
                "zones" => world.zones().flat_map(|(_, zone)| edges(&zone.outline)).collect(),
                "links" => world.links().map(|(_, link)| [link.from, link.to]).collect(),
                "routes" => world.agents().flat_map(|it| legs(world, it.id, it.position)).collect(),
                "bodies" => return Ok(self.circles()),
                other => bail!("there is no overlay `{other}`"),
            }))
        }))
    }
}

impl LockstrideSimulation {
    fn fill(
        &self,
        mut multimesh: Gd<Resource>,
        profile: Option<ProfileId>,
        fit_radius: bool,
        tick_rate: f32,
    ) -> Result<i64> {
        let poses = || self.poses.now.iter().filter(|it| profile.is_none_or(|id| id == it.profile));
        let (count, is_3d) = (poses().count(), self.space.is_3d);
        let mut capacity = multimesh.get("instance_count").to::<i64>() as usize;
        let format = i64::from(is_3d).to_variant();
        // Growing empties it on the graphics card, so that is done seldom.
        if count > capacity || multimesh.get("transform_format") != format {
            capacity = count + count / 4;
            multimesh.set("instance_count", &0.to_variant());
            multimesh.set("transform_format", &format);
            multimesh.set("instance_count", &(capacity as i64).to_variant());
        }
        let [has_colour, has_data] =
            ["use_colors", "use_custom_data"].map(|it| multimesh.get(it).booleanize());
        let rows = if is_3d { 12 } else { 8 };
        let stride = rows + 4 * (usize::from(has_colour) + usize::from(has_data));
        let mut buffer = PackedFloat32Array::new();
        buffer.resize(capacity * stride);
        ensure!(buffer.len() == capacity * stride, "out of memory");
        let alpha = self.interpolation as f32;
        for (pose, instance) in poses().zip(buffer.as_mut_slice().chunks_exact_mut(stride)) {
            let (at, facing) = pose.at(alpha);
            let size = if fit_radius { 2.0 * pose.radius } else { 1.0 };
            let Vector2 { x, y } = facing * size;
            if is_3d {
                instance[..12]
                    .copy_from_slice(&[-y, 0.0, -x, at.x, 0.0, size, 0.0, at.y, x, 0.0, -y, at.z]);
            } else {
                instance[..8].copy_from_slice(&[x, -y, 0.0, at.x, y, x, 0.0, at.z]);
            }
            if has_colour {
                instance[rows..rows + 4].fill(1.0);
            }
            if has_data {
                let speed = pose.position[0].distance_to(pose.position[1]) * tick_rate;
                let data = [
                    pose.id.0 as f32,
                    state_number(pose.state) as f32,
                    speed,
                    pose.profile.0.into(),
                ];
                instance[stride - 4..].copy_from_slice(&data);
            }
        }
        if capacity > 0 {
            multimesh.set("buffer", &buffer.to_variant());
        }
        multimesh.set("visible_instance_count", &(count as i64).to_variant());
        Ok(count as i64)
    }

    /// Each body as a polygon, with a line the way that it faces.
    fn circles(&self) -> Vec<Vector3> {
        let mut lines = Vec::new();
        for pose in &self.poses.now {
            let (centre, facing) = pose.at(self.interpolation as f32);
            let corner = |index: u8| {
                let way =
                    facing.rotated(f32::from(index) * std::f32::consts::TAU / 12.0) * pose.radius;
                centre + Vector3::new(way.x, 0.0, way.y)
            };
            lines.extend((0..12).flat_map(|index| [corner(index), corner(index + 1)]));
            lines.extend([centre, corner(0)]);
        }
        lines
    }
}

fn edges(ring: &[Vec2]) -> impl Iterator<Item = [Vec2; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

fn legs(world: &World, agent: AgentId, start: Vec2) -> impl Iterator<Item = [Vec2; 2]> {
    world.route(agent).scan(start, |from, to| Some([std::mem::replace(from, to), to]))
}
