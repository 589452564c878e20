//! The grids that the vertex shaders wrap into the horn, its wave and its rings.

use std::ops::Range;

use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{Buffer, BufferUsages, Device, IndexFormat, RenderPass};

/// Vertices from 0 to 1 on both axes: x along the horn, and y around it.
pub(super) struct Grid {
    vertices: Buffer,
    indices: Buffer,
    index_count: u32,
}

impl Grid {
    pub(super) fn new(device: &Device, along: u16, around: u16) -> Self {
        let cells =
            |rows: u16, columns: u16| (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)));
        let vertices: Vec<[f32; 2]> = cells(along + 1, around + 1)
            .map(|(row, column)| [f32::from(row) / f32::from(along), f32::from(column) / f32::from(around)])
            .collect();
        // Wound anticlockwise as seen from outside the horn.
        let indices: Vec<u16> = cells(along, around)
            .map(|(row, column)| (row * (around + 1) + column, (row + 1) * (around + 1) + column))
            .flat_map(|(near, far)| [near, near + 1, far, far, near + 1, far + 1])
            .collect();
        let buffer =
            |contents, usage| device.create_buffer_init(&BufferInitDescriptor { label: Some("grid"), contents, usage });
        Self {
            vertices: buffer(bytemuck::cast_slice(&vertices), BufferUsages::VERTEX),
            indices: buffer(bytemuck::cast_slice(&indices), BufferUsages::INDEX),
            index_count: indices.len() as u32,
        }
    }

    pub(super) fn draw(&self, pass: &mut RenderPass, instances: Range<u32>) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), IndexFormat::Uint16);
        pass.draw_indexed(0..self.index_count, 0, instances);
    }
}
