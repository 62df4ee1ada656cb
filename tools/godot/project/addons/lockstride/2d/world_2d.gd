@tool
class_name LockstrideWorld2D
extends LockstrideWorld
## A deterministic crowd in 2D. Its points are [Vector2], in global pixels.
##
## [method LockstrideWorld.bake] takes as walkable the polygons of each [NavigationRegion2D] and the
## tiles of each [TileMapLayer]: their navigation polygons if the tile set has any, and else their
## whole cells. From that it cuts the collision shapes of tiles and of each [StaticBody2D].

const Baker := preload("baker_2d.gd")

## The scale of the scene. A person is half a metre across. Bake again after changing it.
@export_range(1.0, 512.0, 1.0, "or_greater") var pixels_per_metre := 32.0
## Ground that the bake takes as walkable besides, for a level that has only collision shapes.
@export var bake_bounds := Rect2()

var _canvas: Node2D
var _lines: Dictionary[Color, Variant] = {}


func is_3d() -> bool:
	return false


func get_units_per_metre() -> float:
	return pixels_per_metre


func _bake_into(baked: LockstrideMap, root: Node) -> String:
	var baker := Baker.new(bake_collision_mask)
	if bake_bounds.has_area():
		baker.walkable.append(Baker.corners(bake_bounds))
	baker.visit(root)
	if not baker.problem.is_empty():
		return baker.problem
	if baker.walkable.is_empty():
		return "there is no TileMapLayer or NavigationRegion2D, and Bake Bounds is empty"
	return baked.bake_polygons(baker.walkable, baker.blocked, pixels_per_metre)


func _show_lines(lines: Dictionary[Color, Variant]) -> void:
	if _canvas == null and not lines.is_empty():
		_canvas = Node2D.new()
		_canvas.z_index = RenderingServer.CANVAS_ITEM_Z_MAX
		_canvas.draw.connect(_on_canvas_draw)
		add_child(_canvas, false, INTERNAL_MODE_BACK)
	_lines = lines
	if _canvas != null:
		_canvas.queue_redraw()


func _on_canvas_draw() -> void:
	for colour in _lines:
		var ends := PackedVector2Array()
		if _lines[colour] is PackedVector2Array:
			ends = _lines[colour]
		else:
			for end: Vector3 in _lines[colour]:
				ends.append(Vector2(end.x, end.z) * pixels_per_metre)
		if not ends.is_empty():
			_canvas.draw_multiline(ends, colour)
