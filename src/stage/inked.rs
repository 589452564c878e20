//! Finds where egui drew, so that only those parts of its layer are put over the stage.

use bevy::prelude::*;
use bevy_egui::egui::epaint::Primitive;
use bevy_egui::egui::{self, ClippedPrimitive};
use bevy_egui::{EguiContext, EguiPostUpdateSet, EguiRenderOutput};

use super::scene::Picture;

/// The window is divided into this many tiles each way. A row of them is one word.
const TILES: usize = u64::BITS as usize;
pub(super) const MAX_PATCHES: usize = TILES * TILES / 2;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, find_ink.after(EguiPostUpdateSet::ProcessOutput));
}

fn find_ink(
    mut cameras: Query<(&Camera, &mut EguiContext, &EguiRenderOutput, &mut Picture)>,
    stopwatch: Res<crate::stopwatch::Stopwatch>,
) {
    let _timing = stopwatch.time();
    for (camera, mut context, output, mut picture) in &mut cameras {
        let size_px = camera.physical_target_size().unwrap_or(UVec2::ONE).as_vec2();
        let size = egui::vec2(size_px.x, size_px.y) / context.get_mut().pixels_per_point();
        picture.inked = patches(touched_tiles(&output.paint_jobs, size));
    }
}

fn touched_tiles(jobs: &[ClippedPrimitive], window: egui::Vec2) -> [u64; TILES] {
    let mut rows = [0; TILES];
    let tile = |at: egui::Pos2| {
        [at.x / window.x, at.y / window.y].map(|share| ((share * TILES as f32) as usize).min(TILES - 1))
    };
    for job in jobs {
        let Primitive::Mesh(mesh) = &job.primitive else { continue };
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let bounds = egui::Rect::from_points(&triangle.map(|index| mesh.vertices[index as usize].pos));
            let seen = bounds.intersect(job.clip_rect).expand(1.0);
            if seen.is_positive() {
                let ([left, top], [right, bottom]) = (tile(seen.min), tile(seen.max));
                rows[top..=bottom].iter_mut().for_each(|row| *row |= u64::MAX >> (TILES - 1 - (right - left)) << left);
            }
        }
    }
    rows
}

/// Each unbroken run of tiles in a row.
fn patches(rows: [u64; TILES]) -> Vec<[f32; 4]> {
    let mut patches = Vec::new();
    for (top, mut row) in (0..).zip(rows) {
        while row != 0 {
            let left = row.trailing_zeros();
            let right = left + (row >> left).trailing_ones();
            patches.push([left, top, right, top + 1].map(|edge| edge as f32 / TILES as f32));
            row &= u64::MAX.unbounded_shl(right);
        }
    }
    patches
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::{Color32, Mesh, Rect, pos2, vec2};

    use super::*;

    #[test]
    fn every_drawn_point_lies_in_exactly_one_patch_and_the_rest_is_spared() {
        let mut mesh = Mesh::default();
        let drawn = [[10.0, 10.0, 30.0, 25.0], [25.0, 20.0, 90.0, 40.0], [600.0, -50.0, 700.0, 400.0]];
        for [left, top, right, bottom] in drawn {
            mesh.add_colored_rect(Rect::from_min_max(pos2(left, top), pos2(right, bottom)), Color32::RED);
        }
        let job = ClippedPrimitive { clip_rect: Rect::EVERYTHING, primitive: Primitive::Mesh(mesh) };
        let patches = patches(touched_tiles(&[job], vec2(640.0, 360.0)));
        let holds =
            |[left, top, right, bottom]: [f32; 4], x, y| (left..right).contains(&x) && (top..bottom).contains(&y);
        let count_at = |x: f32, y: f32| patches.iter().filter(|&&patch| holds(patch, x / 640.0, y / 360.0)).count();
        for (x, y) in (0..640 * 360).map(|pixel| ((pixel % 640) as f32 + 0.5, (pixel / 640) as f32 + 0.5)) {
            assert!(!drawn.iter().any(|&shape| holds(shape, x, y)) || count_at(x, y) == 1, "{x}, {y}");
        }
        assert_eq!(count_at(320.0, 30.0), 0);
    }
}
