"""Reading handwritten labels: blocks are cut into lines, drawn as images, read by a network and settled by a prior."""
