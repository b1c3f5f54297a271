from raytracer.cli import main

main(prog_name="raytrace")
