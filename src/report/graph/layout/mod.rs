//! A layered drawing of a directed graph, after Sugiyama, Tagawa and Toda, in time close to linear.
//!
//! Nodes take the even layers. An edge has a slot in each layer that it crosses, and its label
//! stands beside the first, so no edge or label runs into a node.

mod arrange;
mod rank;

/// The most slots that edges get beyond their first. Edges that would need more go straight.
const MOST_WAYPOINTS: usize = 200_000;
/// Half the width of a self-loop.
const LOOP: f64 = 7.0;
/// Between layers.
const LEAST_GAP: f64 = 11.0;
/// From an edge to its label.
const LABEL_GAP: f64 = 5.0;
/// A distance too small to see.
const HAIR: f64 = 0.05;

#[derive(Clone, Copy, Default, Debug)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// An edge to draw, with the size of its label.
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Size,
}

pub struct Route {
    /// From the source's outline to the target's. The edge is vertical at each of them.
    pub points: Vec<Point>,
    /// The top left corner of the label.
    pub label: Point,
}

impl Route {
    /// The ends, and the points between them where the edge starts or stops going straight.
    pub fn bends(&self) -> Vec<Point> {
        let mut points = self.points.clone();
        points.dedup_by(|one, other| (one.x - other.x).abs() + (one.y - other.y).abs() < HAIR);
        let is_passed = |at: usize| {
            let neighbours = at.checked_sub(1).and_then(|before| points.get(before..=at + 1));
            neighbours.is_some_and(|three| three.iter().all(|point| point.bend_to(points[at]).is_none()))
        };
        (0..points.len()).filter(|&at| !is_passed(at)).map(|at| points[at]).collect()
    }
}

impl Point {
    /// The height of both control points of a curve to `next` that is upright at its ends: an S, or
    /// the turn of a self-loop. None if the way is straight.
    pub fn bend_to(self, next: Point) -> Option<f64> {
        let across = (next.x - self.x).abs();
        (across >= HAIR)
            .then(|| if self.y == next.y { self.y + across * 0.6 } else { self.y.midpoint(next.y) })
    }
}

pub struct Layout {
    pub size: Size,
    /// The top left corner of each node.
    pub nodes: Vec<Point>,
    pub routes: Vec<Route>,
}

/// The room that a node or a piece of an edge takes in one layer.
#[derive(Default)]
struct Slot {
    layer: usize,
    x: f64,
    /// How far it reaches on each side of `x`.
    left: f64,
    right: f64,
    height: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

/// Where a layer is, vertically.
#[derive(Clone, Copy, Default)]
struct Band {
    top: f64,
    bottom: f64,
}

/// Lays out a graph whose nodes can all be reached from node 0, which goes at the top.
pub fn lay_out(nodes: &[Size], links: &[Link]) -> Layout {
    let node_slot = |(size, rank): (&Size, usize)| {
        let half = size.width / 2.0;
        Slot { layer: 2 * rank, left: half, right: half, height: size.height, ..Slot::default() }
    };
    let mut slots: Vec<Slot> = nodes.iter().zip(rank::ranks(nodes.len(), links)).map(node_slot).collect();
    let longest = longest_routed(&slots, links);
    let ways: Vec<Vec<usize>> = links.iter().map(|link| add_way(&mut slots, link, longest)).collect();
    arrange::arrange(&mut slots);
    let bands = bands(&slots);
    let corner = |slot: &Slot| Point { x: slot.x - slot.left, y: top(slot, &bands) };
    Layout {
        size: Size {
            width: slots.iter().map(|slot| slot.x + slot.right).fold(0.0, f64::max),
            height: bands.last().map_or(0.0, |band| band.bottom),
        },
        nodes: slots[..nodes.len()].iter().map(corner).collect(),
        routes: links.iter().zip(&ways).map(|(link, way)| route(&slots, &bands, link, way)).collect(),
    }
}

/// The most layers that an edge can span and still get a slot in each.
fn longest_routed(slots: &[Slot], links: &[Link]) -> usize {
    let mut spans: Vec<usize> =
        links.iter().map(|link| slots[link.from].layer.abs_diff(slots[link.to].layer)).collect();
    spans.sort_unstable();
    let mut waypoints = 0;
    let too_many = |span: &usize| {
        waypoints += span.saturating_sub(2);
        waypoints > MOST_WAYPOINTS
    };
    spans.into_iter().find(too_many).map_or(usize::MAX, |span| span - 1)
}

/// Adds the slots of `link`, and gives them in order from its source.
fn add_way(slots: &mut Vec<Slot>, link: &Link, longest: usize) -> Vec<usize> {
    let (source, target) = (slots[link.from].layer, slots[link.to].layer);
    let span = source.abs_diff(target);
    let is_routed = (1..=longest).contains(&span);
    let (mut way, mut previous) = (Vec::new(), link.from);
    for distance in 1..if is_routed { span } else { 2 } {
        let layer = if target < source { source - distance } else { source + distance };
        slots.push(Slot { layer, ..Slot::default() });
        way.push(slots.len() - 1);
        previous = join(slots, previous, way[distance - 1]);
    }
    if is_routed {
        join(slots, previous, link.to);
    }
    let (first, bulge) = (&mut slots[way[0]], if span == 0 { LOOP } else { 0.0 });
    let label = if link.label.width > 0.0 { LABEL_GAP + link.label.width } else { 0.0 };
    (first.left, first.right) = (bulge, bulge + label);
    first.height = link.label.height;
    way
}

/// Makes neighbours of two slots in adjacent layers, and gives the second.
fn join(slots: &mut [Slot], first: usize, second: usize) -> usize {
    let (upper, lower) =
        if slots[first].layer < slots[second].layer { (first, second) } else { (second, first) };
    slots[upper].below.push(lower);
    slots[lower].above.push(upper);
    second
}

/// Layers are further apart where edges have far to go sideways, so that those stay distinct.
fn bands(slots: &[Slot]) -> Vec<Band> {
    let count = slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0);
    let (mut heights, mut gaps) = (vec![0.0_f64; count], vec![LEAST_GAP; count]);
    for slot in slots {
        heights[slot.layer] = heights[slot.layer].max(slot.height);
        for &lower in &slot.below {
            let sideways = (slots[lower].x - slot.x).abs();
            gaps[slot.layer] = gaps[slot.layer].max(LEAST_GAP + 1.5 * sideways.sqrt());
        }
    }
    let mut next = 0.0;
    let band = |(height, gap): (f64, f64)| {
        let top = next;
        next = top + height + gap;
        Band { top, bottom: top + height }
    };
    heights.into_iter().zip(gaps).map(band).collect()
}

/// A slot is centred in its band.
fn top(slot: &Slot, bands: &[Band]) -> f64 {
    let band = bands[slot.layer];
    (band.top + band.bottom - slot.height) / 2.0
}

fn route(slots: &[Slot], bands: &[Band], link: &Link, way: &[usize]) -> Route {
    let (source, target) = (&slots[link.from], &slots[link.to]);
    let (first, last) = (&slots[way[0]], &slots[way[way.len() - 1]]);
    let label = Point { x: first.x + first.left + LABEL_GAP, y: top(first, bands) };
    let mut points = port(source, first, bands).to_vec();
    if link.from == link.to {
        let Band { top, bottom } = bands[first.layer];
        points.extend([top, bottom].map(|y| Point { x: first.x, y }));
        let shifted = |shift: f64| move |point: &Point| Point { x: point.x + shift, ..*point };
        let (down, up) = (points.iter().map(shifted(-LOOP)), points.iter().rev().map(shifted(LOOP)));
        return Route { points: down.chain(up).collect(), label };
    }
    for slot in way.iter().map(|&slot| &slots[slot]) {
        let Band { top, bottom } = bands[slot.layer];
        let ends = if source.layer < target.layer { [top, bottom] } else { [bottom, top] };
        points.extend(ends.map(|y| Point { x: slot.x, y }));
    }
    points.extend(port(target, last, bands).into_iter().rev());
    Route { points, label }
}

/// Where an edge from `node` to `next` leaves the node's outline, and where it leaves the node's band.
fn port(node: &Slot, next: &Slot, bands: &[Band]) -> [Point; 2] {
    let reach = (node.left - 2.0 * LOOP).max(0.0);
    let x = next.x.clamp(node.x - reach, node.x + reach);
    let (band, top) = (bands[node.layer], top(node, bands));
    let ends = if node.layer < next.layer { [top + node.height, band.bottom] } else { [top, band.top] };
    ends.map(|y| Point { x, y })
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODE: Size = Size { width: 80.0, height: 20.0 };
    const LABEL: Size = Size { width: 30.0, height: 10.0 };

    fn laid_out(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Layout {
        lay_out(
            &vec![NODE; nodes],
            &edges.map(|(from, to)| Link { from, to, label: LABEL }).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn no_two_nodes_or_labels_overlap_in_graphs_with_cycles_and_loops() {
        let mut random = fastrand::Rng::with_seed(1);
        for nodes in 1..40 {
            let mut edges: Vec<_> = (1..nodes).map(|to| (random.usize(..to), to)).collect();
            edges.extend((0..nodes).map(|_| (random.usize(..nodes), random.usize(..nodes))));
            let layout = laid_out(nodes, edges.into_iter());
            let labels = layout.routes.iter().map(|route| (route.label, LABEL));
            let boxes: Vec<_> = layout.nodes.iter().map(|&corner| (corner, NODE)).chain(labels).collect();
            for (number, (one, size)) in boxes.iter().enumerate() {
                assert!(one.x > -0.01 && one.x + size.width < layout.size.width + 0.01);
                assert!(one.y > -0.01 && one.y + size.height < layout.size.height + 0.01);
                for (other, its) in &boxes[..number] {
                    let beside = one.x >= other.x + its.width || other.x >= one.x + size.width;
                    let stacked = one.y >= other.y + its.height || other.y >= one.y + size.height;
                    assert!(beside || stacked, "{one:?} overlaps {other:?}");
                }
            }
        }
    }

    #[test]
    fn a_long_chain_is_straight() {
        let layout = laid_out(50_000, (1..50_000).map(|to| (to - 1, to)));
        assert!(layout.nodes.windows(2).all(|pair| pair[0].x == pair[1].x && pair[0].y < pair[1].y));
    }

    #[test]
    fn many_long_edges_take_bounded_room() {
        let layout = laid_out(5000, (1..5000).flat_map(|to| [(to - 1, to), (to, 0)]));
        let points: usize = layout.routes.iter().map(|route| route.points.len()).sum();
        assert!(points < 3 * MOST_WAYPOINTS, "{points}");
    }
}
