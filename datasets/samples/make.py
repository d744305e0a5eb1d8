"""Draws euclid.inkml with the project's generator: python datasets/samples/make.py"""

from pathlib import Path

from recognizer.training.generator import NEAT, Sketch

sketch = Sketch(seed=4, style=NEAT)
start = sketch.node("terminator", (190, 20, 310, 70), "Start")
read = sketch.node("data", (160, 125, 340, 180), "read a, b")
test = sketch.node("decision", (165, 260, 335, 370), "b = 0")
rest = sketch.node("process", (440, 285, 630, 345), "r = a mod b")
swap = sketch.node("process", (470, 140, 600, 220), "a = b\nb = r")
show = sketch.node("data", (170, 440, 330, 495), "print a")
stop = sketch.node("terminator", (190, 555, 310, 605), "End")
sketch.arrow(start, read)
down = sketch.arrow(read, test)
sketch.arrow(test, rest, text="no")
sketch.arrow(rest, swap)
sketch.arrow(swap, via=[(400, 180), (400, 215)], onto=down)
sketch.arrow(test, show, text="yes")
sketch.arrow(show, stop)
sketch.diagram().save(Path(__file__).with_name("euclid.inkml"))
