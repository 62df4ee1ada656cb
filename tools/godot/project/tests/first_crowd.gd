extends Node2D

@onready var world: LockstrideWorld2D = $LockstrideWorld2D
@onready var bodies: MultiMeshInstance2D = $MultiMeshInstance2D


func _ready() -> void:
	bodies.multimesh = MultiMesh.new()
	bodies.multimesh.mesh = SphereMesh.new()
	world.spawn(Vector2(200, 300), 300)


func _process(delta: float) -> void:
	world.advance(delta)
	world.fill_multimesh(bodies.multimesh, "default", true)


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseButton and event.is_pressed():
		world.move(world.get_agents(), get_global_mouse_position())
