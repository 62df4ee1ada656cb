@tool
class_name LockstrideProfile
extends Resource
## A kind of agent. Its lengths are in metres, also in 2D.
##
## List it in [member LockstrideWorld.profiles], or give it to an agent node. To change it in
## mid-game, as an upgrade does, pass it to [method LockstrideWorld.apply_profile].

## What commands call it. The profile [code]default[/code] always exists, and can be replaced.
@export var profile_name := "default"
## The radius of the body.
@export_range(0.1, 4.0, 0.01, "suffix:m") var radius := 0.25
## The speed that it prefers.
@export_range(0.0, 24.0, 0.01, "suffix:m/s") var speed := 1.4
## How it avoids other agents.
@export_enum("orca", "forces", "least_effort", "actions", "priority", "turning", "none")
var model := "orca"
## How it finds its way.
@export_enum("mesh", "field", "roadmap") var navigation := "mesh"
## Whether it passes over walls and terrain, and meets only other flyers.
@export var flying := false
## The terrains that it cannot enter.
@export var blocked_terrain: PackedStringArray = []

@export_group("Avoidance")
## The layers that it is on. Queries, doors and links filter by them.
@export_flags_avoidance var layers := 1
## The layers that it avoids.
@export_flags_avoidance var mask := 0xffffffff
## The layers that it steps aside for while at rest.
@export_flags_avoidance var yields_to := 0xffffffff
## Agents of a lower priority give way to it.
@export_range(0, 255) var priority := 0

@export_group("Dynamics")
## The limit on its changes of velocity, or 0 for none.
@export_range(0.0, 1000.0, 0.25, "suffix:m/s²") var acceleration := 0.0
## The limit on its turning, or 0 for none. With a limit, it moves only the way it faces.
@export_range(0.0, 7200.0, 10.0, "suffix:°/s") var turn_rate := 0.0
## What an impulse is divided by.
@export_range(0.01, 10000.0, 0.01) var mass := 1.0

@export_group("")
## Any other lines of a profile in a scenario file, such as [code]horizon = 3[/code].
@export_multiline var more_keys := ""


## The profile as the lines of its table in a scenario file.
func to_keys() -> String:
	var keys := PackedStringArray(
		[
			"radius = %.4f\nspeed = %.4f\nmass = %.4f" % [radius, speed, mass],
			"model = '%s'\nnavigation = '%s'" % [model, navigation],
			"flying = %s\npriority = %d" % [flying, priority],
			"layers = %s\nmask = %s" % [_bits(layers), _bits(mask)],
			"yields_to = %s" % [_bits(yields_to)],
		]
	)
	if acceleration > 0.0:
		keys.append("acceleration = %.4f" % acceleration)
	if turn_rate > 0.0:
		keys.append("turn_rate = %.4f" % turn_rate)
	for terrain in blocked_terrain:
		keys.append("terrain.%s = 'blocked'" % JSON.stringify(terrain))
	keys.append(more_keys)
	return "\n".join(keys)


static func _bits(flags: int) -> Array:
	return range(32).filter(func(bit: int) -> bool: return flags >> bit & 1 == 1)
