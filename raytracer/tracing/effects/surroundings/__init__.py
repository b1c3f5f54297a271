"""The sky and the glowing shapes, as lights. Compiled only for scenes that have such a light.

Each adds (1/π) ∫ visibility · radiance(ω) · (D + S) dω, which `light` estimates from two kinds of
direction. Those that `sky` and `emitters` draw find a small, bright light. Those that `surface`
draws find a narrow highlight. Multiple importance sampling weighs each by how likely the two were
to draw it. `bounces` does the same for blurred rays, and keeps any ray from counting a light twice.
`scatter` draws the rays of bounced light as `surface` draws its directions.
"""
