//! A sheet over the stage that scales with it, fades with it, and flips with it, text included.

use bevy_egui::egui::emath::TSTransform;
use bevy_egui::egui::epaint::{Mesh, Tessellator};
use bevy_egui::egui::{
    Align2, Color32, Context, FontFamily, FontId, LayerId, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2,
};

use crate::stage::scene::Picture;

/// The length of the stage's shorter side, in the sheet's units.
const SHORT_SIDE: f32 = 1000.0;
/// In a small window the readouts take more than their share, to stay legible.
const FEWEST_PIXELS_PER_UNIT: f32 = 0.5;

pub(super) struct Sheet {
    painter: Painter,
    to_screen: TSTransform,
    flip: [bool; 2],
    shapes: Vec<Shape>,
}

impl Sheet {
    pub(super) fn new(context: &Context, picture: &Picture) -> Self {
        let in_points = |px: bevy::math::UVec2| pos2(px.x as f32, px.y as f32) / context.pixels_per_point();
        let area = Rect::from_min_max(in_points(picture.area_px.min), in_points(picture.area_px.max));
        let short_side = area.size().min_elem();
        let legible = (FEWEST_PIXELS_PER_UNIT / context.pixels_per_point()).min(short_side / 700.0);
        let mut painter = Painter::new(context.clone(), LayerId::background(), area);
        painter.set_opacity(picture.scene.brightness.sqrt());
        Self {
            painter,
            to_screen: TSTransform::new(area.min.to_vec2(), (short_side / SHORT_SIDE).max(legible)),
            flip: picture.scene.flip.to_array().map(|flip| flip > 0.5),
            shapes: Vec::new(),
        }
    }

    pub(super) fn size(&self) -> Vec2 {
        self.painter.clip_rect().size() / self.to_screen.scaling
    }

    pub(super) fn add(&mut self, mut shape: Shape) {
        shape.transform(self.to_screen);
        self.shapes.push(shape);
    }

    pub(super) fn disc(&mut self, centre: Pos2, radius: f32, filled: bool, colour: Color32) {
        self.add(if filled {
            Shape::circle_filled(centre, radius, colour)
        } else {
            Shape::circle_stroke(centre, radius, Stroke::new(1.5, colour))
        });
    }

    pub(super) fn text(&mut self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        self.write(at, anchor, text, FontId::new(size, FontFamily::Proportional), colour);
    }

    pub(super) fn write(&mut self, at: Pos2, anchor: Align2, text: &str, mut font: FontId, colour: Color32) {
        // Whole sizes, so that dragging the window's edge does not fill the font atlas.
        font.size = (font.size * self.to_screen.scaling).round().max(1.0);
        let galley = self.painter.layout_no_wrap(text.to_owned(), font, colour);
        self.shapes.push(Shape::galley(anchor.anchor_size(self.to_screen * at, galley.size()).min, galley, colour));
    }

    pub(super) fn show(self) {
        if self.flip == [false; 2] {
            return self.painter.extend(self.shapes);
        }
        // egui cannot mirror text, but it can draw the triangles that the text is made of.
        let context = self.painter.ctx();
        let atlas_size = context.fonts(|fonts| fonts.font_image_size());
        let mut tessellator = Tessellator::new(context.pixels_per_point(), Default::default(), atlas_size, Vec::new());
        let mut mesh = Mesh::default();
        self.shapes.into_iter().for_each(|shape| tessellator.tessellate_shape(shape, &mut mesh));
        let centre = self.painter.clip_rect().center();
        for vertex in &mut mesh.vertices {
            for axis in (0..2).filter(|&axis| self.flip[axis]) {
                vertex.pos[axis] = 2.0 * centre[axis] - vertex.pos[axis];
            }
        }
        self.painter.add(mesh);
    }
}
