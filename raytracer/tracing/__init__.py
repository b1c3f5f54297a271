"""The fast tracer: eye rays, ray trees and tiles. It reads packed structs, never a Scene."""
