//! The runner's picture: a small horn on legs, under an evening sky. All of it follows from the distance run.

use std::f32::consts::{PI, TAU};

use bevy_egui::egui::emath::Rot2;
use bevy_egui::egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};
use uncoil_music::controls::Action;
use uncoil_music::trainer::{Ask, Fate, Obstacle, Runner};
use uncoil_music::{Choice, Drum};

use crate::trainer::desk::Desk;
use crate::ui::paint::{self, scatter};
use crate::ui::theme;

const WIDTH_M: f32 = 21.0;
const RUNNER_AT_M: f32 = 3.4;
/// The runner lands this far past an obstacle.
const LANDING_M: f64 = 2.6;
const JUMP_M: f32 = 3.0;
const HORIZON: Color32 = Color32::from_rgb(0x8a, 0x42, 0x38);
const NIGHT: Color32 = Color32::from_rgb(0x12, 0x0e, 0x26);
const DULL_BRASS: Color32 = Color32::from_rgb(0xb8, 0x86, 0x38);

pub(super) fn draw(painter: &Painter, area: Rect, runner: &Runner, desk: &Desk) {
    let (metre, ground_y) = (area.width() / WIDTH_M, area.bottom() - 0.2 * area.height());
    let track = Track { painter: painter.with_clip_rect(area), area, metre, ground_y, runner, desk };
    track.scenery();
    runner.obstacles().for_each(|obstacle| track.obstacle(obstacle));
    track.horn();
}

struct Track<'a, 'w, 's> {
    painter: Painter,
    area: Rect,
    /// In points.
    metre: f32,
    ground_y: f32,
    runner: &'a Runner,
    desk: &'a Desk<'w, 's>,
}

impl Track<'_, '_, '_> {
    fn on_ground(&self, at_m: f64) -> Pos2 {
        pos2(self.area.left() + self.metre * (RUNNER_AT_M + (at_m - self.runner.distance_m()) as f32), self.ground_y)
    }

    fn scenery(&self) {
        let (painter, sky) = (&self.painter, self.area.with_max_y(self.ground_y));
        let run_m = if self.desk.may_move() { self.runner.distance_m() as f32 } else { 0.0 };
        paint::gradient(painter, sky, [NIGHT, NIGHT, HORIZON, HORIZON]);
        for star in 0..60 {
            let at = sky
                .lerp_inside(vec2((scatter(3 * star) - run_m * 0.0005).rem_euclid(1.0), 0.6 * scatter(3 * star + 1)));
            painter.circle_filled(at, 0.5 + scatter(3 * star + 2), theme::TEXT.gamma_multiply(0.5));
        }
        let sun = sky.lerp_inside(vec2(0.72, 0.72));
        paint::glow(painter, sun, 7.0 * self.metre, theme::WARNING.gamma_multiply(0.45));
        painter.circle_filled(sun, 1.9 * self.metre, theme::BRASS.lerp_to_gamma(HORIZON, 0.25));
        for (depth, height, shade) in [(0.06, 0.3, 0.35), (0.16, 0.2, 0.6), (0.4, 0.1, 0.8)] {
            let mut hills = Mesh::default();
            for step in 0..=64_u16 {
                let along = (f32::from(step) / 64.0 * WIDTH_M + run_m * depth) * 0.35 + 40.0 * depth;
                let top = sky.lerp_inside(vec2(
                    f32::from(step) / 64.0,
                    1.0 - height * (1.0 + 0.3 * along.sin() + 0.14 * (2.3 * along).sin()),
                ));
                hills.colored_vertex(top, HORIZON.lerp_to_gamma(NIGHT, shade));
                hills.colored_vertex(pos2(top.x, sky.bottom()), HORIZON.lerp_to_gamma(NIGHT, shade - 0.1));
            }
            (0..128).for_each(|first| hills.add_triangle(first, first + 1, first + 2));
            painter.add(hills);
        }
        // The ground is a stave.
        let ground = self.area.with_min_y(self.ground_y);
        paint::gradient(painter, ground, [paint::DUSK, paint::DUSK, theme::WELL, theme::WELL]);
        for line in 0..5_u8 {
            let stroke = if line == 0 {
                Stroke::new(2.5, theme::BRASS)
            } else {
                Stroke::new(1.0, theme::BRASS.gamma_multiply(0.25))
            };
            painter.hline(ground.x_range(), ground.top() + ground.height() * 0.2 * f32::from(line), stroke);
        }
        for bar in -1..7 {
            let x = self.on_ground(4.0 * ((self.runner.distance_m() / 4.0).floor() + f64::from(bar))).x;
            painter.vline(
                x,
                ground.top()..=ground.top() + 0.8 * ground.height(),
                Stroke::new(1.0, theme::BRASS.gamma_multiply(0.25)),
            );
        }
    }

    fn obstacle(&self, obstacle: &Obstacle) {
        let (painter, foot, metre) = (&self.painter, self.on_ground(obstacle.at_m + 0.6), self.metre);
        let passed_m = (self.runner.distance_m() - obstacle.at_m) as f32;
        let is_in_reach = obstacle.fate == Fate::Coming && -passed_m <= Runner::REACH_M as f32;
        let tint = match obstacle.fate {
            Fate::Struck => paint::MISS,
            Fate::Coming if is_in_reach => theme::PLAYER,
            Fate::Coming => theme::TEXT,
            _ => paint::GOOD,
        };
        if obstacle.fate == Fate::Coming {
            let zone = Rect::from_x_y_ranges(
                self.on_ground(obstacle.at_m - Runner::REACH_M).x..=foot.x,
                foot.y - 0.5 * metre..=foot.y,
            );
            let lit = theme::PLAYER.gamma_multiply(if is_in_reach { 0.55 } else { 0.2 });
            paint::gradient(painter, zone, [Color32::TRANSPARENT, Color32::TRANSPARENT, lit, lit]);
        }
        paint::glow(
            painter,
            foot - vec2(0.0, 0.7 * metre),
            2.2 * metre,
            tint.gamma_multiply(if is_in_reach { 0.4 } else { 0.15 }),
        );
        let (asks, control) = match obstacle.ask {
            Ask::Valves(valves) => self.valves(foot, valves.bits()),
            Ask::Partial(partial) => self.partial(foot, partial),
            Ask::Drum(drum) => self.drum(foot, drum),
            _ => return,
        };
        if obstacle.fate == Fate::Coming {
            let sign = paint::text(
                painter,
                foot - vec2(0.0, 2.2 * metre),
                Align2::CENTER_BOTTOM,
                control,
                (0.5 * metre).max(13.0),
                theme::BRASS,
            );
            paint::text(painter, sign.center_top(), Align2::CENTER_BOTTOM, asks, (0.7 * metre).clamp(18.0, 23.0), tint);
        } else if self.desk.may_move() {
            paint::burst(painter, foot - vec2(0.0, metre), 3.0 * metre, passed_m / 4.0, obstacle.at_m as u32, tint);
        }
    }

    /// Each of these draws an obstacle, and gives what it asks for and the player's control for that.
    fn valves(&self, foot: Pos2, bits: u8) -> (String, String) {
        let metre = self.metre;
        for valve in 0..4_u8 {
            let (is_down, x) = (bits >> valve & 1 == 1, foot.x + 0.48 * metre * (f32::from(valve) - 1.5));
            let cap_y = foot.y - metre * if is_down { 1.15 } else { 1.7 };
            self.painter.vline(x, cap_y..=foot.y, Stroke::new(0.08 * metre, theme::TEXT));
            self.painter.rect_filled(
                Rect::from_x_y_ranges(x - 0.19 * metre..=x + 0.19 * metre, foot.y - 0.95 * metre..=foot.y),
                3.0,
                DULL_BRASS,
            );
            let cap = Rect::from_center_size(pos2(x, cap_y), metre * vec2(0.42, 0.22));
            self.painter.rect_filled(cap, 4.0, if is_down { theme::PLAYER } else { theme::TEXT });
        }
        let down = (0..4).filter(|valve| bits >> valve & 1 == 1);
        let numbers: Vec<String> = down.clone().map(|valve| (valve + 1).to_string()).collect();
        let controls: Vec<String> = down.filter_map(|valve| self.desk.control_for(Action::Valve(valve))).collect();
        (format!("Valve{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(" + ")), controls.join(" + "))
    }

    fn partial(&self, foot: Pos2, partial: u8) -> (String, String) {
        // A standing wave, with a loop for each step of the partial's number.
        for side in [-1.0, 1.0] {
            let point = |step: u8| {
                let along = f32::from(step) / 60.0;
                foot + self.metre * vec2(side * 0.5 * (PI * f32::from(partial) * along).sin(), -1.9 * along)
            };
            self.painter
                .line((0..=60).map(point).collect(), Stroke::new(0.09 * self.metre, paint::partial_colour(partial)));
        }
        let steps = self.desk.control_for(Action::PartialUp).zip(self.desk.control_for(Action::PartialDown));
        let control =
            steps.filter(|_| !self.desk.has_face()).map_or("lips".into(), |(up, down)| format!("{up} or {down}"));
        (format!("Partial {partial}"), control)
    }

    fn drum(&self, foot: Pos2, drum: Drum) -> (String, String) {
        let (painter, metre) = (&self.painter, self.metre);
        let at = |x: f32, y: f32| foot + metre * vec2(x, -y);
        let rim = Stroke::new(0.08 * metre, theme::TEXT);
        for side in [-0.5, 0.5] {
            painter.line_segment([at(side, 0.0), at(0.0, 0.7)], rim);
        }
        match drum {
            Drum::Kick => {
                painter.circle(at(0.0, 0.9), 0.75 * metre, theme::TEXT, Stroke::new(0.16 * metre, paint::MISS));
                painter.circle_filled(at(0.25, 0.65), 0.15 * metre, NIGHT);
            }
            Drum::Snare => {
                painter.rect_filled(Rect::from_two_pos(at(-0.8, 0.7), at(0.8, 1.4)), 3.0, paint::partial_colour(6));
                painter.line(
                    (0..7_u8).map(|step| at(0.25 * f32::from(step) - 0.75, 0.75 + 0.6 * f32::from(step % 2))).collect(),
                    Stroke::new(1.5, NIGHT),
                );
                [0.7, 1.4].into_iter().for_each(|y| _ = painter.line_segment([at(-0.85, y), at(0.85, y)], rim));
            }
            Drum::HiHat => {
                painter.line_segment([at(0.0, 0.6), at(0.0, 1.9)], rim);
                for (edge, bell) in [(1.45, 1.7), (1.35, 1.1)] {
                    painter.add(Shape::convex_polygon(
                        vec![at(-0.9, edge), at(0.0, bell), at(0.9, edge)],
                        theme::BRASS,
                        Stroke::NONE,
                    ));
                }
            }
        }
        (drum.label().into(), self.desk.control_for(Action::Drum(drum)).unwrap_or_default())
    }

    /// How far through a jump the runner is, and how lately it was struck, each from 0 to 1.
    fn stunts(&self) -> (Option<f32>, Option<f32>) {
        let here_m = self.runner.distance_m();
        let along = |from_m: f64, to_m: f64| {
            Some(((here_m - from_m) / (to_m - from_m)) as f32).filter(|along| (0.0..1.0).contains(along))
        };
        let jump = |obstacle: &Obstacle| match obstacle.fate {
            Fate::Jumped { from_m } => along(from_m, obstacle.at_m + LANDING_M),
            _ => None,
        };
        let stumble =
            |obstacle: &Obstacle| along(obstacle.at_m, obstacle.at_m + 4.0).filter(|_| obstacle.fate == Fate::Struck);
        (self.runner.obstacles().find_map(jump), self.runner.obstacles().find_map(stumble))
    }

    fn horn(&self) {
        let (painter, metre, (jump, stumble)) = (&self.painter, self.metre, self.stunts());
        let stride = (self.runner.distance_m() * 2.2 % f64::from(TAU)) as f32;
        let lift = jump.map_or(0.08 * stride.sin().abs(), |along| JUMP_M * (4.0 * along * (1.0 - along)).powf(0.6));
        let foot = self.on_ground(self.runner.distance_m() - 0.6);
        let lean = stumble.map_or(0.1, |along| 0.8 * (1.0 - along));
        let turn = Rot2::from_angle(
            jump.filter(|_| self.desk.may_move()).map_or(lean, |along| TAU * along * along * (3.0 - 2.0 * along)),
        );
        let at = |x: f32, y: f32| foot - vec2(0.0, metre * (1.2 + lift)) + turn * (metre * vec2(x, -y));
        let brass = theme::BRASS.lerp_to_gamma(paint::MISS, stumble.map_or(0.0, |along| 1.0 - along));
        painter.add(Shape::ellipse_filled(
            foot + vec2(0.0, 3.0),
            metre * vec2(0.8, 0.12) / (1.0 + 0.3 * lift),
            Color32::from_black_alpha(140),
        ));
        for phase in [stride, stride + PI] {
            let (x, y) = if jump.is_some() {
                (0.25 * phase.sin().signum(), -0.85)
            } else {
                (0.45 * phase.sin(), -1.18 + 0.3 * phase.cos().max(0.0))
            };
            painter.line(
                vec![at(0.0, -0.5), at(0.2 + x / 2.0, y / 2.0 - 0.25), at(x, y), at(x + 0.22, y)],
                Stroke::new(0.1 * metre, theme::TEXT),
            );
        }
        let coil = (0..=56_u8).map(|step| {
            let spoke = Vec2::angled(PI / 2.0 + 2.0 * TAU * (1.0 - f32::from(step) / 56.0))
                * (0.22 + 0.4 * f32::from(step) / 56.0);
            at(spoke.x, spoke.y)
        });
        painter.circle_filled(at(0.0, 0.0), 0.52 * metre, NIGHT);
        painter.line(coil.collect(), Stroke::new(0.14 * metre, brass));
        let flare = |step: u8, side: f32| {
            at(0.2 * f32::from(step), 0.62 + side * (0.07 + 0.48 * (f32::from(step) / 6.0).powi(3)))
        };
        for step in 0..6 {
            let corners = vec![flare(step, 1.0), flare(step + 1, 1.0), flare(step + 1, -1.0), flare(step, -1.0)];
            painter.add(Shape::convex_polygon(corners, brass, Stroke::new(1.0, brass)));
        }
        painter.line_segment(
            [flare(6, 1.05), flare(6, -1.05)],
            Stroke::new(0.1 * metre, Color32::WHITE.lerp_to_gamma(brass, 0.5)),
        );
        for x in [0.1, 0.45] {
            painter.circle_filled(at(x, 0.9), 0.19 * metre, Color32::WHITE);
            painter.circle_filled(at(x + 0.07, 0.9), 0.09 * metre, NIGHT);
        }
    }
}
