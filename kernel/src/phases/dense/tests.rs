//! Tests the graph cut against brute force, cell pieces against walls, and the flow's continuity.

use alloc::vec::Vec;

use super::blend::FlowPatches;
use super::cut::{FINE, GraphCut, Node};
use super::pieces::WallCuts;
use crate::api::{Map, Polygon, Scenario};
use crate::base::geometry::{CoarseVelocity, Point, Segment};
use crate::base::lanes::WideVec2;
use crate::base::math::{Fx, Random, Vec2};
use crate::base::units::METRE;
use crate::map::Terrains;
use crate::state::{DenseCell, DenseGrid};

/// A grid with some links missing. Few distinct numbers make for many ties.
fn random_grid(random: &mut Random, [width, height]: [u32; 2], half: i32) -> Vec<Node> {
    let mut below = |bound: i32| random.below(bound as u64) as i32;
    let granularity = [1, FINE / 2, FINE][below(3) as usize];
    let mut nodes: Vec<Node> = (0..width * height)
        .map(|own| {
            Node::new(
                below(2 * half * FINE / granularity + 1) * granularity - half * FINE,
                1 + below(4),
                [own; 4],
                [0; 4],
            )
        })
        .collect();
    for own in 0..width * height {
        for (side, other, exists) in
            [(0, own + 1, (own + 1) % width != 0), (1, own + width, own / width + 1 < height)]
        {
            if exists && below(6) != 0 {
                let (smooth, hinge) = (FINE * below(3), [0, 0, 3, 40][below(4) as usize] * FINE);
                (nodes[own as usize].neighbors[side], nodes[own as usize].arcs[side]) =
                    (other, smooth + hinge);
                (nodes[other as usize].neighbors[side + 2], nodes[other as usize].arcs[side + 2]) =
                    (own, smooth);
            }
        }
    }
    nodes
}

fn energy(nodes: &[Node], labels: &[i32]) -> i32 {
    let of = |(node, &label): (&Node, &i32)| {
        let above =
            |side: usize| node.arcs[side] * (label - labels[node.neighbors[side] as usize]).max(0);
        node.weight * (FINE * label - node.target).abs() + (0..4).map(above).sum::<i32>()
    };
    nodes.iter().zip(labels).map(of).sum()
}

fn solve(nodes: &[Node], mut members: Vec<u32>, half: i32) -> Vec<i32> {
    let mut cut = GraphCut::default();
    cut.nodes = nodes.to_vec();
    cut.solve(&mut members, -half, half);
    cut.nodes.iter().map(|node| node.label).collect()
}

#[test]
fn the_cut_finds_the_labelling_that_brute_force_does() {
    let shapes = [([2, 2], 4), ([3, 2], 2), ([1, 5], 3), ([3, 3], 1), ([2, 1], 40), ([1, 3], 13)];
    for seed in 0..4200 {
        let (shape, half) = shapes[seed as usize % shapes.len()];
        let nodes = random_grid(&mut Random::new(seed, 0, 0, 0), shape, half);
        let (mut labels, count) = (alloc::vec![0; nodes.len()], 2 * half + 1);
        let mut best = ((i32::MAX, 0), Vec::new());
        for code in 0..count.pow(nodes.len() as u32) {
            labels.iter_mut().fold(code, |code, label| {
                *label = code % count - half;
                code / count
            });
            let score =
                (energy(&nodes, &labels), labels.iter().map(|label| label.abs()).sum::<i32>());
            if score < best.0 {
                best = (score, labels.clone());
            }
        }
        let found = solve(&nodes, (0..nodes.len() as u32).collect(), half);
        assert_eq!(energy(&nodes, &found), best.0.0, "seed {seed}");
        assert_eq!(found, best.1, "seed {seed}: of equal labellings, the one nearest to rest");
    }
}

#[test]
fn the_cut_of_a_large_grid_does_not_depend_on_the_order_and_no_level_can_be_improved() {
    for seed in 0..40 {
        let mut random = Random::new(seed, 1, 0, 0);
        let nodes = random_grid(&mut random, [24, 17], 40);
        let mut members: Vec<u32> = (0..nodes.len() as u32).collect();
        let labels = solve(&nodes, members.clone(), 40);
        members.sort_by_cached_key(|_| random.bits());
        assert_eq!(solve(&nodes, members, 40), labels, "seed {seed}");
        for (level, step) in (-39..40).flat_map(|level| [(level, 1), (level, -1)]) {
            let moved: Vec<i32> =
                labels.iter().map(|&label| label + step * i32::from(label == level)).collect();
            assert!(energy(&nodes, &moved) >= energy(&nodes, &labels), "seed {seed}");
        }
    }
}

#[test]
fn no_piece_of_a_cell_reaches_through_a_wall_even_one_that_runs_through_samples() {
    let mut parted = 0;
    for seed in 0..300 {
        // Corners on a lattice of half the samples' pitch put many samples exactly on walls.
        let mut random = Random::new(seed, 2, 0, 0);
        let mut corner = || {
            Vec2::new(
                Fx::from_num(random.below(40) as i32 - 12) / 8,
                Fx::from_num(random.below(40) as i32 - 12) / 8,
            )
        };
        let hall = Polygon::new(Polygon::rect(Vec2::new(-9, -9), Vec2::new(9, 9)));
        let mut scenario =
            Scenario::new(Map::new([hall.with_hole([corner(), corner(), corner()])]));
        scenario.dense.cell_size = Some(Fx::from_num(2));
        let (terrain, grid) =
            (Terrains::new(&scenario).unwrap().plain().clone(), DenseGrid::of(&scenario));
        let cuts = WallCuts::of(&terrain, grid, DenseGrid::key(Point::ZERO));
        let at = |bit: i32| {
            Point::new((bit % 8 * 2 + 1) * METRE / 8 + 60, (bit / 8 * 2 + 1) * METRE / 8 + 1)
        };
        for bit in 0..64 {
            let samples = cuts.piece(1 << bit).samples;
            for other in 0..64 {
                let is_joined = samples & (1 << other) != 0;
                let is_next = (other == bit + 1 && other % 8 != 0) || other == bit + 8;
                let path = Segment::new(at(bit), at(other));
                assert!(
                    !is_joined || terrain.is_walkable(path.a) == terrain.is_walkable(path.b),
                    "seed {seed}"
                );
                assert!(
                    is_joined
                        || !is_next
                        || terrain.any_wall_along(path, 0, |wall| path.meets(wall)),
                    "seed {seed}"
                );
            }
            parted += usize::from(samples != u64::MAX);
        }
    }
    assert!(parted > 64 * 100);
}

#[test]
fn the_field_is_continuous_and_takes_each_cells_value_in_its_middle() {
    let mut random = Random::new(0, 3, 0, 0);
    let grid_points: Vec<Point> = (0..100)
        .filter(|_| random.below(4) != 0)
        .map(|cell| Point::new((cell % 10) << 16, (cell / 10) << 16))
        .collect();
    let side = |grid_point: Point| {
        grid_points
            .iter()
            .position(|&other| other == grid_point)
            .map_or(DenseCell::SPARSE, |index| index as u32)
    };
    let cell = |&grid_point: &Point| DenseCell {
        key: DenseGrid::key(grid_point),
        samples: u64::MAX,
        sides: [(1, 0), (0, 1), (-1, 0), (0, -1)]
            .map(|(x, y)| side(grid_point + Point::new(x << 16, y << 16))),
        weight: random.below(193) as u8,
        velocity: CoarseVelocity([0; 2].map(|_| random.below(2049) as i16 - 1024)),
        cluster: 0,
    };
    let (cells, mut field) =
        (grid_points.iter().map(cell).collect::<Vec<_>>(), FlowPatches::default());
    field.lay_out(&cells);
    let at = |grid_point: Point| {
        field
            .patch_at(grid_point)
            .map(|patch| field.value(patch as i32, WideVec2 { x: grid_point.x, y: grid_point.y }))
    };
    for (cell, &grid_point) in cells.iter().zip(&grid_points) {
        let (weight, [x, y]) = (i32::from(cell.weight), cell.velocity.0.map(i32::from));
        assert_eq!(
            at(grid_point + Point::new(METRE / 2, METRE / 2)),
            Some([weight << 8, weight * x, weight * y])
        );
    }
    // A step of 1/256 of a cell crosses 1/128 of the way from one value to the next.
    for grid_point in (-256..2816).flat_map(|long| {
        (0..77).flat_map(move |line| {
            [Point::new(long << 8, line * 8600), Point::new(line * 8600, long << 8)]
        })
    }) {
        let [here, next] = [grid_point, grid_point + Point::new(256, 256)]
            .map(|grid_point| at(grid_point).unwrap_or_default());
        assert!((here[0] - next[0]).abs() <= 2 * (192 << 8) / 128 + 4, "{grid_point:?}");
        assert!((here[1] - next[1]).abs() <= 4 * 192 * 1024 / 128 + 4, "{grid_point:?}");
    }
}
