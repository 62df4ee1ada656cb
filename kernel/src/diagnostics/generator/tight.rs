//! Games in which bodies are in each other's way: holders, mazes, passages with room for one, and
//! growth in a packed room.

use alloc::vec;
use alloc::vec::Vec;

use super::Generator;
use crate::api::{
    Action, AgentId, Band, Command, Map, Model, Navigation, ObserverId, ObstacleId, Place, Polygon,
    Profile, ProfileId, Scenario, Spawn,
};
use crate::base::math::{Angle, Fx, Vec2, ratio};

/// The side of a tile map, in tiles. It is odd, so that a maze has a wall all round.
const TILES: usize = 15;
/// For each tile of such a map, row by row, whether it is walkable.
type Tiles = [[bool; TILES]; TILES];

impl Generator<'_> {
    /// A scenario, and the commands of each tick.
    pub fn tight_game(mut self) -> (Scenario, Vec<Vec<Command>>) {
        self.unit = self.pick([ratio(1, 4), ratio(2, 5), ratio(1, 10), ratio(1, 1)]);
        self.corner = self.pick([Vec2::ZERO, Vec2::new(-7, -3), Vec2::new(7500, -7900)]);
        let mut scenario = Scenario::default();
        (scenario.seed, scenario.tick_rate) =
            (self.below(1000).into(), self.pick([30, 10, 24, 60]));
        scenario.profiles = self.several(1, 3, Self::walker);
        self.counts[0] = scenario.profiles.len() as u32;
        let mut ticks = vec![Vec::new(); 8 * scenario.tick_rate as usize];
        match self.below(4) {
            0 => self.holders(&mut scenario, &mut ticks),
            1 => self.crossing_of(Self::maze, &mut scenario, &mut ticks),
            2 => self.crossing_of(Self::passage, &mut scenario, &mut ticks),
            _ => self.packed_room(&mut scenario, &mut ticks),
        }
        (scenario, ticks)
    }

    /// A profile whose body is no larger than the unit.
    fn walker(&mut self) -> Profile {
        let radius =
            (self.unit * self.pick([ratio(1, 1), ratio(1, 1), ratio(4, 5)])).max(ratio(1, 10));
        let mut profile = Profile::new("", radius, self.unit * self.pick([6, 10, 20]));
        profile.priority = self.pick([0, 0, 1, 255]);
        if self.one_in(3) {
            profile.model = self.model();
        }
        profile.navigation = self.pick([Navigation::Mesh, Navigation::Field, Navigation::Roadmap]);
        profile.acceleration = self.one_in(6).then(|| *profile.speed.end() * self.pick([1, 4]));
        profile.turn_rate = self.one_in(6).then(|| ratio(self.pick([360, 90]), 1));
        profile
    }

    fn walkers(&mut self, place: Place, count: u32, goal: Vec2) -> Command {
        let mut spawn = Spawn::new(place).count(count).goal(goal);
        (spawn.profile, spawn.on_arrival) =
            (ProfileId(self.below(self.counts[0]) as u16), self.on_arrival());
        self.counts[3] += count;
        spawn.into()
    }

    /// Lines and arcs of agents that hold, among pillars, and others that cross them.
    fn holders(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        self.side = self.unit * 84;
        scenario.map = self.map();
        for _ in 0..1 + self.below(4) {
            let (mut at, mut heading) = (self.point(), Angle::from_bits(self.below(16) << 28));
            let (pitch, bend) =
                (self.unit * ratio(self.pick([20, 25, 39, 42]), 10), self.pick([0, 0, 12, 30]));
            let first = self.counts[3];
            for _ in 0..self.pick([3, 12, 30]) {
                // A place that is refused takes no id, so the order below may catch a walker too.
                ticks[0].push(Spawn::at(at).into());
                at = at + heading.direction() * pitch;
                heading = heading + Angle::from_degrees(ratio(bend, 1));
                self.counts[3] += 1;
            }
            let agents: Vec<AgentId> = (first..self.counts[3]).map(AgentId).collect();
            ticks[0].push(Command::from(Action::Hold { agents }).skipping_dead());
        }
        for _ in 0..1 + self.below(3) {
            let (place, count, goal) =
                (Place::At(self.point()), self.pick([1, 5, 18]), self.point());
            ticks[1].push(self.walkers(place, count, goal));
        }
        for _ in 0..self.below(6) {
            let agents = self.agents();
            let changes = [
                Action::Hold { agents: agents.clone() },
                Action::Stop { agents: agents.clone() },
                Action::Remove { agents },
            ];
            let change = changes[self.below(3) as usize].clone();
            self.insert(change, scenario, ticks);
        }
    }

    /// Agents that cross a map of tiles, in which two cannot pass on one tile.
    fn crossing_of(
        &mut self,
        draw: fn(&mut Self) -> Tiles,
        scenario: &mut Scenario,
        ticks: &mut [Vec<Command>],
    ) {
        let (tiles, size) = (draw(self), self.unit * ratio(self.pick([28, 21, 34]), 10));
        let is_free = |x: u32, y: u32| tiles[y as usize][x as usize];
        let side = TILES as u32;
        scenario.map = Map::from_grid(self.corner, size, (side, side), is_free).unwrap_or_default();
        let cells = (0..side * side).map(|index| (index % side, index / side));
        let centre = |index: u32| size * ratio(2 * index as i32 + 1, 2);
        let free: Vec<Vec2> = (cells.filter(|&(x, y)| is_free(x, y)))
            .map(|(x, y)| self.corner + Vec2 { x: centre(x), y: centre(y) })
            .collect();
        for _ in 0..self.pick([2, 4, 10]) {
            let [from, to] = [(); 2].map(|()| free[self.below(free.len() as u32) as usize]);
            let count = self.pick([1, 1, 1, 3]);
            ticks[0].push(self.walkers(Place::At(from), count, to));
        }
    }

    /// A maze by depth-first search, with a few walls then knocked through.
    fn maze(&mut self) -> Tiles {
        let (mut tiles, mut trail) = ([[false; TILES]; TILES], vec![(1usize, 1usize)]);
        tiles[1][1] = true;
        while let Some(&(x, y)) = trail.last() {
            let around = [(x + 2, y), (x, y + 2), (x.wrapping_sub(2), y), (x, y.wrapping_sub(2))];
            let new: Vec<_> = around
                .into_iter()
                .filter(|&(u, v)| u < TILES && v < TILES && !tiles[v][u])
                .collect();
            match new.get(self.below(new.len() as u32) as usize) {
                Some(&(u, v)) => {
                    (tiles[v][u], tiles[y.midpoint(v)][x.midpoint(u)]) = (true, true);
                    trail.push((u, v));
                }
                None => _ = trail.pop(),
            }
        }
        // Without these, the maze could be one long passage with nowhere to pass.
        for _ in 0..self.pick([4, 8]) {
            let (x, y) = (
                self.below(TILES as u32 / 2 - 1) as usize,
                self.below(TILES as u32 / 2 - 1) as usize,
            );
            (tiles[2 * y + 1][2 * x + 2], tiles[2 * y + 2][2 * x + 1]) = (true, true);
        }
        tiles
    }

    /// Two rooms in opposite corners, and a passage with bends between them.
    fn passage(&mut self) -> Tiles {
        let mut tiles = [[false; TILES]; TILES];
        for (x, y) in (0..25).map(|index| (index % 5, index / 5)) {
            (tiles[y][x], tiles[TILES - 1 - y][TILES - 1 - x]) = (true, true);
        }
        let (mut at, mut axis) = ([2, 2], self.below(2) as usize);
        while at != [TILES - 3; 2] {
            for _ in 0..(2 + self.below(8) as usize).min(TILES - 3 - at[axis]) {
                at[axis] += 1;
                tiles[at[1]][at[0]] = true;
            }
            axis = 1 - axis;
        }
        tiles
    }

    /// A small room in which bodies grow, and obstacles land on them.
    fn packed_room(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        self.side = self.unit * self.pick([20, 14, 30]);
        let room = Polygon::rect(self.corner, self.corner + Vec2 { x: self.side, y: self.side });
        scenario.map = Map::new([Polygon::new(room)]);
        let mut giant = self.walker();
        giant.radius = self.unit * self.pick([ratio(2, 1), ratio(13, 4)]);
        if self.one_in(3) {
            giant.detail = vec![Band::new(self.side / 4, Model::None)];
            let watch = Action::SetObserver { id: ObserverId(0), at: self.point() };
            self.insert(watch, scenario, ticks);
        }
        scenario.profiles.push(giant);
        for _ in 0..1 + self.below(3) {
            let (count, goal) = (self.pick([12, 2, 6]), self.point());
            ticks[0].push(self.walkers(Place::Anywhere, count, goal));
        }
        for id in 0..1 + self.below(5) {
            let first = self.index(3);
            let agents = (first..first + self.pick([1, 3, 8])).map(AgentId).collect();
            let action = match self.below(4) {
                0 => Action::SetRadius {
                    agents,
                    radius: self.unit * Fx::from_num(self.pick([2, 3, 4])),
                },
                1 => Action::SetProfile { agents, profile: ProfileId(self.counts[0] as u16) },
                2 => Action::Move {
                    agents,
                    goal: self.point().into(),
                    on_arrival: self.on_arrival(),
                },
                _ => {
                    let corner = self.point();
                    let size =
                        Vec2 { x: self.side / self.pick([4, 2]), y: self.side / self.pick([4, 2]) };
                    Action::AddObstacle {
                        id: ObstacleId(id.into()),
                        outline: Polygon::rect(corner, corner + size),
                    }
                }
            };
            self.insert(action, scenario, ticks);
        }
    }
}
