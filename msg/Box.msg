# A rectangle in the pixels of the input image. x and y are its top-left corner.
float64 x
float64 y
float64 width
float64 height
