//! Following a route: the velocity toward the next corner, and noticing when that is wrong.

use alloc::vec::Vec;

use super::bearing::{FAR, bearing, take_bearings};
use super::field::Fields;
use super::wish::{Manner, News, Wish};
use crate::behavior::{self, Conduct};
use crate::execution::{GRAIN, Workers, fit, in_lanes};
use crate::geometry::{METRE, Point, Rect, Segment, Unit, mm, root};
use crate::lanes::Lanes;
use crate::setup::{Setup, is_due};
use crate::situation::BehaviorKind;
use crate::state::{Agents, COARSE, Course, Order, State, coarse};
use crate::terrain::{Clearance, TOLERANCE, Terrain};
use crate::{Fx, Model, ZoneId};

/// How far ahead an agent checks that its way is still open.
const LOOKOUT: i32 = 4 * METRE;
/// From how far it looks round its next corner. Beyond that, the bearings taken in lanes hold.
const CORNER_LOOKOUT: i32 = FAR + METRE;

/// Fills `wishes`, a row each, and moves agents on along their routes. `news` is only for its memory.
pub(crate) fn follow_routes(
    setup: &Setup,
    state: &mut State,
    (terrain, fields): (&Terrain, &Fields),
    workers: &Workers,
    (wishes, news): (&mut Vec<Wish>, &mut Vec<Vec<u32>>),
) {
    let follower = Follower::new(setup, state, (terrain, fields));
    fit(wishes, state.agents.len());
    news.resize_with(wishes.len().div_ceil(workers.grain()), Vec::new);
    let parts = wishes.chunks_mut(workers.grain()).zip(&mut *news).enumerate();
    workers.each(parts, |(part, (wishes, news))| {
        news.clear();
        in_lanes!(workers, lanes => follower.fill(lanes, part * workers.grain(), wishes, news));
    });
    let agents = &mut state.agents;
    for row in news.iter().flatten().map(|&row| row as usize) {
        let wish = &wishes[row];
        if wish.news == News::CornerPassed
            && let Some(corner) = agents.route.edit(row).pop()
        {
            agents.waypoint[row] = corner;
        }
        if wish.news == News::HeldUp
            && let Order::Zones { set, .. } = agents.order[row]
            && let Some(point) =
                straight_in(terrain, &state.globals.zone_sets[set as usize], agents, row)
        {
            agents.waypoint[row] = point;
        }
        if matches!(wish.news, News::Bearing | News::GoalInSight)
            && let Some(bearing) = fields
                .of(agents, row)
                .and_then(|field| field.at(terrain, agents.position[row], (0, 0)))
        {
            agents.waypoint[row] = bearing.corner;
            if wish.news == News::GoalInSight {
                agents.unmark(row, Course::IN_FIELD | Course::PARTIAL);
            }
        } else if wish.news == News::Reversed {
            agents.mark(row, Course::LOST | Course::OFF_FIELD);
        } else if wish.news == News::Blocked
            || (agents.route_of(row).is_empty() && agents.is(row, Course::PARTIAL))
        {
            agents.mark(row, Course::LOST);
        }
    }
}

/// The point just inside the agent's goal zone that is straight across from it, if the way there is
/// open. A corner will not do, since a whole crowd would make for it.
fn straight_in(terrain: &Terrain, goals: &[ZoneId], agents: &Agents, row: usize) -> Option<Point> {
    let (position, waypoint) = (agents.position[row], agents.waypoint[row]);
    let region = goals
        .iter()
        .map(|&zone| terrain.zones().get(zone))
        .find(|region| region.contains(waypoint))?;
    let edge = region.nearest(position);
    let point = edge + (edge - position).direction().times(mm(100));
    let is_good = region.contains(point)
        && region.border.iter().all(|side| side.a != edge)
        && terrain
            .has_shortcut([position, waypoint, point], Clearance::of(agents.radius[row]).sight());
    is_good.then_some(point)
}

/// The rules of thumb can circle an obstacle for ever, so ORCA takes over from one who has lost its turn.
#[inline(always)]
fn steered_by(model: Model, course: Course) -> Model {
    let gives_up =
        matches!(model, Model::Priority | Model::Turning) & course.contains(Course::DEMOTED);
    if gives_up { Model::Orca } else { model }
}

/// What one agent would wish for in this state.
pub(crate) fn wish_of(setup: &Setup, state: &State, ways: (&Terrain, &Fields), row: usize) -> Wish {
    Follower::new(setup, state, ways).wish(row)
}

struct Follower<'a> {
    setup: &'a Setup,
    state: &'a State,
    agents: &'a Agents,
    terrain: &'a Terrain,
    fields: &'a Fields,
    tick: u32,
    period: u32,
    /// A few motions do not fit every gap, so one who has been stuck for these ticks shuffles free.
    shuffle: u16,
    /// Whether anybody may be in a situation, a motion or a group.
    is_staged: bool,
}

impl<'a> Follower<'a> {
    fn new(
        setup: &'a Setup,
        state: &'a State,
        (terrain, fields): (&'a Terrain, &'a Fields),
    ) -> Self {
        // Lines of sight are dear, so each agent checks its own about four times a second.
        let period = setup.clock.period(200);
        let is_staged = setup.has_actions
            || state.agents.roles.is_used()
            || state.agents.act.is_used()
            || state.agents.member.is_used();
        Self {
            setup,
            state,
            agents: &state.agents,
            terrain,
            fields,
            tick: state.tick,
            period,
            shuffle: setup.clock.ticks(1000),
            is_staged,
        }
    }

    /// The wishes of the rows from `first` on. Most agents simply walk toward their next corner, and
    /// take a short way through here. The rows of those who have news go into `news`.
    #[inline(always)]
    fn fill<L: Lanes>(&self, lanes: L, first: usize, wishes: &mut [Wish], news: &mut Vec<u32>) {
        let (agents, rows) = (self.agents, first..first + wishes.len());
        let is_plain = !(agents.panic.is_used()
            || agents.down.is_used()
            || agents.member.is_used()
            || self.terrain.zones().changes_speed);
        let (ids, courses, orders) =
            (&agents.id[rows.clone()], &agents.course[rows.clone()], &agents.order[rows.clone()]);
        let (positions, waypoints, speeds) = (
            &agents.position[rows.clone()],
            &agents.waypoint[rows.clone()],
            &agents.speed[rows.clone()],
        );
        let sight = Rect::around(positions.iter().copied()).grown(4 * LOOKOUT + METRE);
        let (has_walls, frustrations) =
            (self.terrain.may_have_walls_in(sight), &agents.frustration[rows.clone()]);
        let (presses, graces) = (&agents.press_way[rows.clone()], &agents.grace[rows.clone()]);
        // A last batch that is not full keeps a distance of zero, and so counts as near.
        let mut bearings = [[0; GRAIN]; 2];
        take_bearings(lanes, [positions, waypoints], &mut bearings);
        let [headings, distances] = bearings.each_ref().map(|part| &part[..wishes.len()]);
        // This loop has no branch, so that it runs in vectors.
        let mut flags = [[false; GRAIN]; 2];
        let [are_simple, are_near] = flags.each_mut().map(|flags| &mut flags[..wishes.len()]);
        for (index, (is_simple, is_near)) in are_simple.iter_mut().zip(&mut *are_near).enumerate() {
            *is_near = distances[index] <= CORNER_LOOKOUT.max(4 * speeds[index]);
            let has_to_look = is_due(self.tick, ids[index], self.period)
                & (has_walls | *is_near | (frustrations[index] > behavior::HINDERED / 2));
            *is_simple = is_plain
                & !has_to_look
                & (courses[index] - Course::PARTIAL - Course::DEMOTED).is_empty()
                & matches!(orders[index], Order::Point { .. } | Order::Zones { .. })
                & (presses[index].to_word() == 0)
                & (graces[index] == 0);
        }
        let mut models = [Model::Orca; GRAIN];
        if self.is_staged || self.setup.has_limits || self.setup.models.len() != 1 {
            self.cast(first, are_simple, &mut models[..wishes.len()]);
        }
        // Everybody gets the simple wish. Those who are near their corner are listed, and so are the rest.
        let (mut near, mut near_count, mut rest, mut count) = ([0; GRAIN], 0, [0; GRAIN], 0);
        for (index, wish) in wishes.iter_mut().enumerate() {
            *wish = Wish {
                heading: Unit::from_word(headings[index]),
                pace: speeds[index],
                top_speed: speeds[index],
                leeway: Wish::leeway_at(distances[index]),
                manner: Manner::Avoiding,
                model: models[index],
                ..Wish::default()
            };
            rest[count % GRAIN] = index as u16;
            count += usize::from(!are_simple[index]);
            near[near_count % GRAIN] = index as u16;
            near_count += usize::from(are_simple[index] & are_near[index]);
        }
        for index in near[..near_count].iter().map(|&index| usize::from(index)) {
            let (row, wish) = (first + index, &mut wishes[index]);
            let (heading, distance) = bearing(waypoints[index] - positions[index]);
            (wish.heading, wish.leeway) = (heading, Wish::leeway_at(distance));
            // Those who may be passing the corner, or slowing for their goal, go the long way after all.
            let goes_on = !agents.route_of(row).is_empty() | agents.is(row, Course::PARTIAL);
            let least =
                (4 * agents.radius[row]).max(if goes_on { wish.pace } else { 4 * wish.pace });
            rest[count % GRAIN] = index as u16;
            count += usize::from(distance <= least);
        }
        if self.setup.has_actions {
            let headroom = Fx::from_bits(self.setup.repertoire.headroom[0] << 2);
            for wish in wishes.iter_mut().filter(|wish| wish.model == Model::Actions) {
                wish.top_speed = behavior::quickened(wish.top_speed, headroom);
            }
        }
        for index in rest[..count].iter().map(|&index| usize::from(index)) {
            wishes[index] = self.wish(first + index);
            if wishes[index].news != News::None {
                news.push((first + index) as u32);
            }
        }
        debug_assert!(wishes.iter().zip(rows).all(|(wish, row)| *wish == self.wish(row)));
    }

    /// Finds the models of the rows from `first` on, and those whose profile or part is not simple after all.
    #[inline(always)]
    fn cast(&self, first: usize, are_simple: &mut [bool], models: &mut [Model]) {
        let (agents, setup) = (self.agents, self.setup);
        let (profiles, bands) =
            (&agents.profile[first..], agents.band.values().get(first..).unwrap_or(&[]));
        let each = are_simple.iter_mut().zip(&mut *models).zip(profiles);
        for (index, ((is_simple, model), &profile)) in each.enumerate() {
            let traits = setup.traits(profile);
            *model = traits.model(bands.get(index).copied().unwrap_or(0));
            *is_simple &= traits.acceleration.is_none();
        }
        let fared = agents.course[first..].iter().zip(&agents.stall[first..]);
        for (model, (&course, &stall)) in models.iter_mut().zip(fared) {
            let is_stuck = (*model == Model::Actions) & (stall >= self.shuffle);
            *model = if is_stuck { Model::Orca } else { steered_by(*model, course) };
        }
        for (is_simple, roles) in
            are_simple.iter_mut().zip(agents.roles.values().iter().skip(first))
        {
            *is_simple &= roles.is_empty();
        }
        for (is_simple, &act) in are_simple.iter_mut().zip(agents.act.values().iter().skip(first)) {
            *is_simple &= !setup.repertoire.is_busy(act);
        }
    }

    #[inline(never)]
    fn wish(&self, row: usize) -> Wish {
        let agents = self.agents;
        if agents.is(row, Course::SETTLED) {
            return Wish::default();
        } else if agents.is_down(row) {
            return Wish { manner: Manner::Fallen, ..Wish::default() };
        }
        let factor = self.terrain.zones().speed_factor(agents.position[row]);
        let conduct = self.is_staged.then(|| Conduct::of(self.state, row));
        let factor = conduct.map_or(factor, |conduct| factor * conduct.speed_factor());
        let mut wish = self.by_order(row, factor);
        let Some(conduct) = conduct else { return wish };
        if let Some(pace) = agents.member.get(row).and_then(|member| member.pace)
            && wish.manner == Manner::Avoiding
            && !agents.is_diverted(row)
            && !agents.panic.get(row).grips
        {
            wish.pace = wish.pace.min(behavior::quickened(i32::from(pace) << COARSE, factor));
        }
        self.in_situation(row, conduct, wish)
    }

    /// Stops short of a fence, and lets a motion take over.
    #[inline(always)]
    fn in_situation(&self, row: usize, conduct: Conduct<'_>, mut wish: Wish) -> Wish {
        let (agents, setup) = (self.agents, self.setup);
        if conduct.has_fence() && wish.manner == Manner::Avoiding {
            // One who is held up behind those who wait there waits too.
            let looks = if agents.frustration[row] > behavior::HINDERED / 4 { 6 } else { 1 };
            let (position, farthest) = (agents.position[row], (i32::from(wish.leeway) + 1) << 14);
            let ahead = |look: i32| {
                position + wish.heading.times((2 * look * agents.radius[row]).min(farthest))
            };
            wish.is_held = (1..=looks)
                .any(|look| conduct.is_fenced(self.terrain.zones(), position, ahead(look)));
            wish.pace = if wish.is_held { 0 } else { wish.pace };
        }
        if wish.model == Model::Actions && agents.stall[row] >= self.shuffle {
            wish.model = Model::Orca;
        }
        let performs =
            conduct.has(BehaviorKind::Perform) || setup.repertoire.is_busy(agents.act.get(row));
        if performs
            && agents.press_way[row] == Unit::NONE
            && !matches!(agents.order[row], Order::Drive { .. })
        {
            wish.model = Model::Actions;
        }
        if wish.model == Model::Actions {
            let own = behavior::speed_here(setup, self.terrain, agents, row);
            wish.top_speed = wish.top_speed.max(behavior::quickened(
                own,
                Fx::from_bits(
                    setup.repertoire.headroom
                        [usize::from(performs || !agents.roles_of(row).is_empty())]
                        << 2,
                ),
            ));
        }
        wish
    }

    /// What its order asks for, with a `factor` on its speed.
    #[inline(always)]
    fn by_order(&self, row: usize, factor: Fx) -> Wish {
        let (agents, here) = (self.agents, |speed: i32| behavior::quickened(speed, factor));
        let top_speed = here(behavior::hurried(self.setup, agents, row));
        let still = Wish { top_speed, manner: Manner::Avoiding, ..Wish::default() };
        if agents.press_way[row] != Unit::NONE {
            return Wish {
                heading: agents.press_way[row],
                pace: top_speed,
                manner: Manner::Heedless,
                ..still
            };
        }
        match agents.order[row] {
            Order::Hold => Wish { manner: Manner::Heedless, ..still },
            Order::Drive { velocity } => {
                let (heading, speed) = coarse(velocity).polar();
                Wish {
                    heading,
                    pace: here(speed),
                    top_speed: top_speed.max(here(speed)),
                    manner: Manner::Heedless,
                    ..still
                }
            }
            _ if agents.is(row, Course::UNPLANNED) => still,
            _ if agents.is(row, Course::IN_FIELD) => {
                self.flow(row, Wish { pace: top_speed, ..still })
            }
            order => {
                let (pace, touching) = match order {
                    Order::Formation { pace, .. } => {
                        (top_speed.min(here(i32::from(pace) << COARSE)), None)
                    }
                    Order::Follow { touching, .. } => {
                        (top_speed, Some(i32::from(touching) << COARSE))
                    }
                    _ => (top_speed, None),
                };
                self.walk(row, Wish { pace, ..still }, touching)
            }
        }
    }

    /// Goes where its field points.
    #[inline(never)]
    fn flow(&self, row: usize, mut wish: Wish) -> Wish {
        let (agents, position) = (self.agents, self.agents.position[row]);
        let spill = i32::from(agents.frustration[row] >> 2);
        let stride = self.setup.clock.per_tick(wish.pace);
        let Some(bearing) = self
            .fields
            .of(agents, row)
            .and_then(|field| field.at(self.terrain, position, (spill, stride)))
        else {
            return Wish { news: News::Blocked, ..self.walk(row, wish, None) };
        };
        let distance = (bearing.corner - position).length();
        (wish.heading, wish.leeway) = (bearing.heading, Wish::leeway_at(distance));
        if bearing.is_last && (bearing.is_straight || distance < TOLERANCE.max(wish.pace / 4)) {
            (wish.pace, wish.news) =
                (wish.pace.min(distance.saturating_mul(self.setup.clock.rate)), News::GoalInSight);
        } else if !self.terrain.zones().costly.is_empty()
            && agents.frustration[row] < behavior::HINDERED / 4
            && wish.heading.along(agents.velocity[row]) < -wish.pace / 2
            && agents.since[row] != self.tick
        {
            wish.news = News::Reversed;
        } else if is_due(self.tick, agents.id[row], self.period)
            && bearing.corner != agents.waypoint[row]
        {
            wish.news = News::Bearing;
        }
        self.in_character(row, wish)
    }

    /// Heads for the waypoint. `touching` is the distance at which it would touch its leader.
    #[inline(always)]
    fn walk(&self, row: usize, mut wish: Wish, touching: Option<i32>) -> Wish {
        let (agents, clock) = (self.agents, self.setup.clock);
        let (position, waypoint) = (agents.position[row], agents.waypoint[row]);
        let mut distance;
        (wish.heading, distance) = bearing(waypoint - position);
        let is_due = is_due(self.tick, agents.id[row], self.period);
        let step = clock.per_tick(wish.pace);
        if distance <= CORNER_LOOKOUT.max(2 * step)
            && let Some(&next) = agents.route_of(row).last()
        {
            let radius = agents.radius[row];
            let is_past =
                || distance <= 4 * radius && (waypoint - position).dot(next - waypoint) < 0;
            let sees_next = || {
                self.terrain.has_shortcut([position, waypoint, next], Clearance::of(radius).sight())
            };
            if distance <= radius / 4 || ((is_due || distance <= step || is_past()) && sees_next())
            {
                (wish.heading, distance) = (next - position).polar();
                wish.news = News::CornerPassed;
            }
        }
        let corners_left =
            agents.route_of(row).len() - usize::from(wish.news == News::CornerPassed);
        if corners_left == 0 && !agents.is(row, Course::PARTIAL) {
            if let Some(touching) = touching.filter(|_| waypoint == agents.goal[row]) {
                // Closing the gap in a third of a second lets it keep a slow leader's pace.
                distance = (distance - touching - TOLERANCE / 4).max(0);
                wish.pace = wish.pace.min(distance.saturating_mul(3));
            }
            if let Some(limit) = self.setup.traits(agents.profile[row]).acceleration {
                wish.pace = wish
                    .pace
                    .min(root(i64::from(limit * clock.rate) * i64::from(distance) / 2 * 3));
            }
            if distance < 4 * wish.pace {
                wish.urgency = ((wish.pace << 8) / distance.max(1)).min(u16::MAX.into()) as u16;
            }
        }
        wish.pace = wish.pace.min(distance.saturating_mul(clock.rate));
        wish.leeway = Wish::leeway_at(distance);
        if is_due && wish.news == News::None {
            // Grazing a corner mends itself by sliding, so only a stuck agent is strict.
            let sight = Clearance::of(agents.radius[row]).sight();
            let sight =
                if agents.frustration[row] > behavior::STUCK { sight / 8 * 7 } else { sight / 2 };
            let ahead = position + wish.heading.times(distance.min(LOOKOUT.max(wish.pace / 2)));
            if !self.terrain.admits(Segment::new(position, ahead), sight) {
                wish.news = News::Blocked;
            } else if agents.frustration[row] > behavior::HINDERED / 2
                && corners_left == 0
                && !agents.is(row, Course::PARTIAL | Course::REACHED | Course::CUT_OFF)
            {
                wish.news = News::HeldUp;
            }
        }
        if agents.is(row, Course::SKIRTING) && corners_left == 0 && distance > TOLERANCE {
            // 65° off, so that it keeps to the huddle's edge and takes the first gap.
            let sin = if agents.is(row, Course::SKIRTING_LEFT) { 14_849 } else { -14_849 };
            (wish.heading, wish.leeway) = (wish.heading.turned(Unit { x: 6924, y: sin }), 0);
        }
        self.in_character(row, wish)
    }

    /// Hands a wish to the agent's own model, and to its panic.
    #[inline(always)]
    fn in_character(&self, row: usize, mut wish: Wish) -> Wish {
        let agents = self.agents;
        if !agents.is(row, Course::REACHED | Course::SKIRTING | Course::CUT_OFF)
            && agents.order[row].has_goal()
            && agents.grace[row] == 0
        {
            // The last steps to an exact place, and getting out of an overlap, are for ORCA.
            wish.model = steered_by(self.setup.model_of(agents, row), agents.course[row]);
            if agents.panic.get(row).grips {
                (wish.heading, wish.haste) = behavior::agitate(
                    self.setup,
                    self.tick,
                    agents,
                    row,
                    (wish.heading, wish.leeway),
                );
            }
        }
        wish
    }
}
