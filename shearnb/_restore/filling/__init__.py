"""Missing pixels: lone ones from their neighbours, and holes within windows around them."""
